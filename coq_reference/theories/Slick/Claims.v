(** Claims: what an agreement is meant to guarantee. A claim says that a rule is needless. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety Slick.Matching.
From JustAct Require Import Slick.Values Slick.Comparisons.

(** One of the facts fits the atom, in which [_] stands for anything. *)
Definition some_fact (atom : Atom) (binding : Binding) (facts : list Fact) : bool :=
  existsb (fun fact => match match_atom atom fact binding with Some _ => true | None => false end)
    facts.

(** Wherever the claim's conditions are true, so is its head. *)
Definition true_of (claim : Rule) (truths : list Fact) (now : Moment) : bool :=
  forallb (fun binding =>
      some_fact (head claim) binding truths ||
      existsb (fun atom => some_fact atom binding truths) (truth_atoms (body claim) false))
    (filter (fun binding =>
       forallb (fun each => passes each binding now false) (comparisons (body claim) true))
     (instances claim truths)).
