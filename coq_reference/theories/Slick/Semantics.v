(** What a policy means: its well-founded model, within a bound.

    This is the alternating fixpoint, as a program. [Support.Meaning] says the same without one. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety Slick.Matching.
From JustAct Require Import Slick.Values Slick.Comparisons.

(** The true and the unknown facts of a policy. All others are false. *)
Record Model := { trues : list Fact; unknowns : list Fact; bound_exceeded : bool }.

(** The meaning of a policy that derives too much: [error], and nothing else. *)
Definition EXCEEDED : Model :=
  {| trues := [Word "error"]; unknowns := []; bound_exceeded := true |}.

Fixpoint depth (fact : Fact) : nat :=
  match fact with
  | Word _ => 0
  | Node parts => 1 + list_max (map depth parts)
  end.

(** There are not too many facts, and none is too deep or too large. *)
Definition within (bounds : Bounds) (facts : list Fact) : bool :=
  Nat.leb (length facts) (Syntax.facts bounds) &&
  forallb (fun fact =>
    Nat.leb (depth fact) (Syntax.depth bounds) &&
    Nat.leb (length (leaves (as_atom fact))) (Syntax.leaves bounds)) facts.

(** The fact that a head or a negated condition becomes. Safety leaves no hole in it, so the
    empty node that stands for one here is never used. *)
Fixpoint ground (atom : Atom) (binding : Binding) : Fact :=
  match atom with
  | Const text => Word text
  | Var name => match binding name with Some value => value | None => Node [] end
  | Wildcard => Node []
  | Tuple parts => Node (map (fun part => ground part binding) parts)
  end.

(** The heads that follow from the facts in one step. [not a] holds unless [a] is assumed. *)
Definition consequences (policy : Policy) (assumed : Fact -> bool) (facts : list Fact)
    (now : Moment) (hopeful : bool) : list Fact :=
  distinct (flat_map (fun rule =>
    let unblocked binding :=
      forallb (fun atom => negb (assumed (ground atom binding))) (truth_atoms (body rule) false) &&
      forallb (fun each => passes each binding now hopeful) (comparisons (body rule) true) in
    map (ground (head rule)) (filter unblocked (instances rule facts))) policy).

(** Each turn of either loop but its last adds a fact, and the bound limits the facts.
    [Theorems.fuel_suffices] proves that neither loop runs out. *)
Definition fuel (bounds : Bounds) : nat := 2 + Syntax.facts bounds.

Definition gamma_turn (policy : Policy) (assumed : Fact -> bool) (bounds : Bounds)
    (now : Moment) (hopeful : bool) (facts : list Fact) : Turn (list Fact) (option (list Fact)) :=
  if within bounds facts then
    let following := consequences policy assumed facts now hopeful in
    if same_set following facts then Done (Some facts) else Again following
  else Done None.

(** All that follows while negation is read against the assumed facts; [None] if too much.
    An unknown comparison fails in an under-estimate, and passes in a [hopeful] over-estimate. *)
Definition gamma (policy : Policy) (assumed : Fact -> bool) (bounds : Bounds)
    (now : Moment) (hopeful : bool) : option (list Fact) :=
  match loop (fuel bounds) (gamma_turn policy assumed bounds now hopeful) [] with
  | Some result => result
  | None => None
  end.

Definition model_turn (policy : Policy) (bounds : Bounds) (now : Moment) (under : list Fact)
    : Turn (list Fact) Model :=
  match gamma policy (member under) bounds now true with
  | None => Done EXCEEDED
  | Some over =>
      match gamma policy (member over) bounds now false with
      | None => Done EXCEEDED
      | Some raised =>
          if same_set raised under
          then Done {| trues := under; unknowns := difference over under; bound_exceeded := false |}
          else Again raised
      end
  end.

(** Squeeze the truth between an under-estimate and an over-estimate until neither moves. *)
Definition model (policy : Policy) (bounds : Bounds) (now : Moment) : Model :=
  match gamma policy (fun _ => true) bounds now false with
  | None => EXCEEDED
  | Some under =>
      match loop (fuel bounds) (model_turn policy bounds now) under with
      | Some result => result
      | None => EXCEEDED
      end
  end.

Definition eval (policy : Policy) (bounds : Bounds) (now : Moment) : list Fact :=
  trues (model policy bounds now).

Definition truth (policy : Policy) (fact : Fact) (bounds : Bounds) (now : Moment) : Prop :=
  In fact (eval policy bounds now).

(** A policy is valid unless [error] is true. *)
Definition valid (policy : Policy) (bounds : Bounds) (now : Moment) : Prop :=
  ~ truth policy (Word "error") bounds now.
