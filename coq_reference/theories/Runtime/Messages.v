(** Messages and actions that carry Slick, and the effects that they can have on data. *)

From JustAct Require Import Support.Prelude Support.Trees Framework.Effects.
From JustAct.Slick Require Import Syntax Safety Values Semantics Reflection.
From JustAct Require Framework.Ontology Runtime.Configs.

(** [Agent reads Asset] and [Agent writes Asset] are the effects. *)
Definition affects (agent : Agent) (fact : Fact) : Prop :=
  exists verb asset, In verb [Word "reads"; Word "writes"] /\ fact = Node [agent; verb; asset].

Record Message := { author : Agent; contents : Policy }.

#[global] Instance message_equality : Equality Message.
Proof. intros a b; red; decide equality; apply equal. Defined.

(** Each rule of the message, with its twin. *)
Definition extract (message : Message) : Policy :=
  flat_map (fun rule => [rule; reflect_author rule (author message)]) (contents message).

(** The message in which an agent says that it is the actor. *)
Definition reflect_actor (actor : Agent) : Message :=
  {| author := actor; contents := [fact_rule (Node [Word "actor"; actor])] |}.

Record Action := { actor : Agent; basis : Message; extra : list Message }.

(** The chosen messages, and one that the actor cannot leave out: its own name. *)
Definition payload (action : Action) : list Message :=
  basis action :: reflect_actor (actor action) :: extra action.

#[global] Instance action_is_action : Ontology.Action Action Agent Message :=
  {| Ontology.actor := actor; Ontology.basis := basis; Ontology.payload := payload |}.

#[global] Instance action_is_composed : Configs.ComposedAction Action Message :=
  {| Configs.extra := extra |}.

(** Slick, under some bounds and at some moment, as the framework's language. *)
Definition Slick (bounds : Bounds) (now : Moment)
    : Ontology.Language Agent Message Policy Fact := {|
  Ontology.truth policy fact := truth policy fact bounds now;
  Ontology.valid policy := valid policy bounds now;
  Ontology.author := author;
  Ontology.extract := flat_map extract;
  Ontology.affects := affects;
|}.

(** All the effects of an action. A fact names its own affector, so it gives at most one. *)
Definition effects (bounds : Bounds) (now : Moment) (action : Action) : list (Effect Agent Fact) :=
  flat_map (fun fact =>
    match fact with
    | Node [agent; verb; _] =>
        if member [Word "reads"; Word "writes"] verb then [(agent, fact)] else []
    | _ => []
    end) (eval (flat_map extract (payload action)) bounds now).
