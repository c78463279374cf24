(** The two computations that a running system owes its agents. Their types say that they are
    right. *)

From JustAct Require Import Support.Prelude.
From JustAct.Framework Require Import Ontology Effects Permission.

Record Operators {Agent M P F} (A C : Type) `{Action A Agent M} `{Config C A M}
    (language : Language Agent M P F) := {
  enum_effects_of : forall action : A,
    {effects | forall effect, In effect effects <-> effect_of language action effect};
  dec_permitted : forall (config : C) (action : A),
    enacted config action -> Decision (permitted language config action);
}.
