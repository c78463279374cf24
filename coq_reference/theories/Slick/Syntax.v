(** The abstract syntax of Slick. *)

From JustAct Require Import Support.Prelude.

(** Coq's own induction principles say nothing of the parts: see [Support.Trees]. *)
Unset Elimination Schemes.

(** A tree of constants. *)
Inductive Fact := Word (text : string) | Node (parts : list Fact).

(** A fact with holes. *)
Inductive Atom :=
| Const (text : string)
| Var (name : string)
| Wildcard
| Tuple (parts : list Atom).

Set Elimination Schemes.

(** Every fact is an atom. *)
Fixpoint as_atom (fact : Fact) : Atom :=
  match fact with
  | Word text => Const text
  | Node parts => Tuple (map as_atom parts)
  end.

(** [Now] is the bare word in a comparison: the moment of the judgement. It is no atom. *)
Inductive Operand := Term (atom : Atom) | Now.

(** One operand, or two that are added. *)
Definition Side := list Operand.

Inductive Operator := Less | AtMost | Greater | AtLeast.

Inductive Cond :=
| Holds (atom : Atom)
| Same (atoms : list Atom)
| Diff (atoms : list Atom)
| Compare (one : Side) (operator : Operator) (other : Side).

(** A condition with its sign: [positive] is false after [not]. *)
Record Literal := { positive : bool; cond : Cond }.

Record Rule := { head : Atom; body : list Literal }.

(** Policies combine by concatenation. A theorem that needs the rules to be safe says so. *)
Definition Policy := list Rule.

(** How much a policy may derive. *)
Record Bounds := { facts : nat; depth : nat; leaves : nat }.

Definition DEFAULT_BOUNDS : Bounds := {| facts := 30 * 1000; depth := 100; leaves := 1000 |}.
