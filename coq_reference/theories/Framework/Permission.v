(** Permission: the three things that an actor must get right. *)

From JustAct Require Import Support.Prelude Framework.Ontology Framework.Effects.

Section Permission.
  Context {Agent M P F A C : Type} `{Action A Agent M} `{Config C A M}.
  Variable language : Language Agent M P F.

  (** The policy of the whole payload is valid. *)
  Definition valid_act (action : A) : Prop := valid language (extract language (payload action)).

  (** Every message that the action carries has been stated. *)
  Definition sourced (config : C) (action : A) : Prop :=
    forall message, In message (payload action) -> stated config message.

  (** The action carries some agreement. *)
  Definition weak_based (config : C) (action : A) : Prop :=
    exists message, In message (payload action) /\ agreed config message.

  (** The action carries the message that it names as its basis, and that is agreed. *)
  Definition based (config : C) (action : A) : Prop :=
    In (basis action) (payload action) /\ agreed config (basis action).

  Definition permitted (config : C) (action : A) : Prop :=
    valid_act action /\ sourced config action /\ based config action.

  Definition prohibited (config : C) (action : A) : Prop := ~ permitted config action.

  Definition justifies (config : C) (action : A) (effect : Effect Agent F) : Prop :=
    effect_of language action effect /\ permitted config action.
End Permission.
