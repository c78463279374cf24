(** Induction, equality and parts of Slick's syntax. *)

From JustAct Require Import Support.Prelude Slick.Syntax.

Lemma Fact_ind (P : Fact -> Prop) :
  (forall text, P (Word text)) ->
  (forall parts, Forall P parts -> P (Node parts)) ->
  forall fact, P fact.
Proof.
  intros word node. fix self 1. intros [text | parts]; [apply word | apply node].
  induction parts; constructor; [apply self | assumption].
Qed.

Lemma Atom_ind (P : Atom -> Prop) :
  (forall text, P (Const text)) ->
  (forall name, P (Var name)) ->
  P Wildcard ->
  (forall parts, Forall P parts -> P (Tuple parts)) ->
  forall atom, P atom.
Proof.
  intros const var wildcard tuple. fix self 1.
  intros [text | name | | parts]; [apply const | apply var | apply wildcard | apply tuple].
  induction parts; constructor; [apply self | assumption].
Qed.

#[global] Instance fact_equality : Equality Fact.
Proof.
  unfold Equality, Decision. fix self 1. intros [a | a] [b | b]; try (right; discriminate);
    [destruct (string_dec a b) | destruct (list_eq_dec self a b)]; constructor; congruence.
Defined.

#[global] Instance atom_equality : Equality Atom.
Proof.
  unfold Equality, Decision. fix self 1.
  intros [a | a | | a] [b | b | | b]; try (right; discriminate);
    [destruct (string_dec a b) .. | | destruct (list_eq_dec self a b)]; constructor; congruence.
Defined.

#[global] Instance operand_equality : Equality Operand.
Proof. intros a b; red; decide equality; apply equal. Defined.

#[global] Instance operator_equality : Equality Operator.
Proof. intros a b; red; decide equality. Defined.

#[global] Instance cond_equality : Equality Cond.
Proof. intros a b; red; decide equality; apply equal. Defined.

Definition operands (comparison : Cond) : list Operand :=
  match comparison with Compare one _ other => one ++ other | _ => [] end.

(** The operands other than [now]. *)
Definition operand_atoms (comparison : Cond) : list Atom :=
  flat_map (fun operand => match operand with Term atom => [atom] | Now => [] end)
    (operands comparison).

#[global] Instance literal_equality : Equality Literal.
Proof. intros a b; red; decide equality; [apply equal | apply bool_dec]. Defined.

#[global] Instance rule_equality : Equality Rule.
Proof. intros a b; red; decide equality; apply equal. Defined.
