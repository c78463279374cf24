(** What agents know, and the five updates that they can make. *)

From JustAct Require Import Support.Prelude Framework.Ontology.
From JustAct Require Runtime.Configs.
Import Configs (ComposedAction, chosen, reconfigure).

(** Who knows which message, as pairs. *)
Definition Views (Agent M : Type) : Type := list (Agent * M).

Record System (Agent A M : Type) := { config : Configs.Config A M; views : Views Agent M }.
Arguments config {Agent A M}.
Arguments views {Agent A M}.

Inductive Update (Agent A M : Type) :=
| StateAs (agent : Agent) (message : M)
| Enact (action : A)
| Agree (agreements : list M)
| Gossip (sender receiver : Agent) (message : M)
| Forget (agent : Agent) (message : M).
Arguments StateAs {Agent A M}.
Arguments Enact {Agent A M}.
Arguments Agree {Agent A M}.
Arguments Gossip {Agent A M}.
Arguments Forget {Agent A M}.

Section Updates.
  Context {Agent M A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} `{Equality M}.
  Variable author : M -> Agent.
  Notation System := (System Agent A M).
  Notation Update := (Update Agent A M).

  (** The statements that one agent knows. *)
  Definition view (system : System) (agent : Agent) : list M :=
    map snd (filter (fun pair => fst pair == agent) (views system)).

  (** Agents state only their own words and use only what they know. *)
  Definition enabled (system : System) (update : Update) : bool :=
    match update with
    | StateAs agent message =>
        negb (member (view system agent) message) && (author message == agent)
    | Enact action => forallb (member (view system (actor action))) (chosen action)
    | Agree _ => true
    | Gossip sender _ message => member (view system sender) message
    | Forget agent message => member (view system agent) message
    end.

  (** The system after one update, or [None] if that update cannot happen. *)
  Definition step (system : System) (update : Update) : option System :=
    let reconfigured := reconfigure (config system) in
    if enabled system update then Some
      match update with
      | StateAs agent message =>
          {| config := reconfigured (Configs.State message);
             views := (agent, message) :: views system |}
      | Enact action => {| config := reconfigured (Configs.Enact action); views := views system |}
      | Agree agreements =>
          {| config := reconfigured (Configs.Agree agreements); views := views system |}
      | Gossip _ receiver message =>
          {| config := config system; views := (receiver, message) :: views system |}
      | Forget agent message =>
          {| config := config system; views := difference (views system) [(agent, message)] |}
      end
    else None.

  (** The system after any number of updates, or [None] if one of them cannot happen. *)
  Fixpoint chain (system : System) (updates : list Update) : option System :=
    match updates with
    | [] => Some system
    | update :: rest =>
        match step system update with
        | Some after => chain after rest
        | None => None
        end
    end.

  (** Views hold only messages that really were stated. *)
  Definition accurate (system : System) : Prop :=
    forall agent message, In (agent, message) (views system) -> stated (config system) message.

  Definition initial : System := {|
    config := {| Configs.enacted := []; Configs.explicit := []; Configs.agreed := [] |};
    views := [];
  |}.
End Updates.
