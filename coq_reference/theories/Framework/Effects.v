(** Effects: what an action does to the world outside its policy. *)

From JustAct Require Import Support.Prelude Framework.Ontology.

(** A fact, with the agent who is to carry it out. *)
Definition Effect (Agent F : Type) : Type := Agent * F.

Section Effects.
  Context {Agent M P F A C : Type} `{Action A Agent M} `{Config C A M}.
  Variable language : Language Agent M P F.

  Definition affector_of (effect : Effect Agent F) : Agent := fst effect.

  (** An action's effects are the truths of its payload that affect someone. *)
  Definition effect_of (action : A) (effect : Effect Agent F) : Prop :=
    let (affector, fact) := effect in
    truth language (extract language (payload action)) fact /\ affects language affector fact.

  Definition enacted_effect (config : C) (effect : Effect Agent F) : Prop :=
    exists action, enacted config action /\ effect_of action effect.
End Effects.
