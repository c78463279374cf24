(** More of what Python has built in, for the ledger: values that can be compared, and languages
    that can be run. *)

From Coq Require Import ZArith.
From JustAct Require Import Support.Prelude Framework.Ontology Slick.Syntax.

(** A value of which only its equality matters, such as a key or a salt. *)
Notation Token := nat (only parsing).

Notation "item 'among' set" := (Prelude.member set item) (at level 70).

Ltac compare_parts := intros ? ?; red; decide equality; apply equal.

#[global] Instance token_equality : Equality Token := Nat.eq_dec.
#[global] Instance truth_value_equality : Equality bool := bool_dec.
#[global] Instance time_equality : Equality Z := Z.eq_dec.

#[global] Instance bounds_equality : Equality Bounds.
Proof. compare_parts. Defined.

#[global] Instance optional_equality {T} `{Equality T} : Equality (option T).
Proof. compare_parts. Defined.

#[global] Instance sum_equality {T U} `{Equality T} `{Equality U} : Equality (T + U).
Proof. compare_parts. Defined.

Definition each_once {T} `{Equality T} (items : list T) : bool :=
  forallb (fun item => count_occ equal items item == 1) items.

(** A language, with programs that answer its three questions. *)
Record Runnable (Agent M P F : Type) := {
  as_language :> Language Agent M P F;
  run_truth : forall policy fact, Decision (truth as_language policy fact);
  run_valid : forall policy, Decision (valid as_language policy);
  run_affects : forall agent fact, Decision (affects as_language agent fact);
}.
Arguments as_language {Agent M P F}.
Arguments run_truth {Agent M P F}.
Arguments run_valid {Agent M P F}.
Arguments run_affects {Agent M P F}.
