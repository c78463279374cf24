(** The runtime's configurations, and the three ways in which they change.

    Nothing from here on looks inside a message, so it all holds for any policy language. *)

From JustAct Require Import Support.Prelude Framework.Ontology Framework.Permission.

(** An action in which the actor chose some messages besides the basis. *)
Class ComposedAction (A M : Type) := { extra : A -> list M }.
#[global] Hint Mode ComposedAction ! - : typeclass_instances.

(** The paper's (E, X, A): the enacted actions, the explicit statements and the agreements. *)
Record Config (A M : Type) := { enacted : list A; explicit : list M; agreed : list M }.
Arguments enacted {A M}.
Arguments explicit {A M}.
Arguments agreed {A M}.

Inductive Reconfiguration (A M : Type) :=
| State (message : M)
| Enact (action : A)
| Agree (agreements : list M).
Arguments State {A M}.
Arguments Enact {A M}.
Arguments Agree {A M}.

Section Configs.
  Context {Agent M P F A : Type} `{Action A Agent M} `{ComposedAction A M}.

  (** The messages that the actor picked, and so has to show were stated. *)
  Definition chosen (action : A) : list M := basis action :: extra action.

  (** A message is stated by its author, or by being carried in an enacted action. *)
  Definition stated (config : Config A M) : list M :=
    explicit config ++ flat_map payload (enacted config).

  #[global] Instance config_is_config : Ontology.Config (Config A M) A M := {|
    Ontology.stated config message := In message (stated config);
    Ontology.enacted config action := In action (enacted config);
    Ontology.agreed config message := In message (agreed config);
  |}.

  Definition reconfigure (config : Config A M) (change : Reconfiguration A M) : Config A M :=
    let (actions, statements, agreements) := config in
    match change with
    | State message =>
        {| enacted := actions; explicit := statements ++ [message]; agreed := agreements |}
    | Enact action =>
        {| enacted := actions ++ [action]; explicit := statements; agreed := agreements |}
    | Agree replacements =>
        {| enacted := actions; explicit := statements; agreed := replacements |}
    end.

  (** The authors themselves stated all that the actor picked. *)
  Definition explicitly_sourced (config : Config A M) (action : A) : Prop :=
    forall message, In message (chosen action) -> In message (explicit config).

  (** An auditor's verdict on an action, in the configuration just before it. *)
  Definition permitted_to_enact (language : Language Agent M P F) (config : Config A M) (action : A)
      : Prop :=
    valid_act language action /\ explicitly_sourced config action /\ based config action.
End Configs.
