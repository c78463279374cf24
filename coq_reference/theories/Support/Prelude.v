(** What Python has built in: equality, sets and [while]. *)

From Coq Require Export String Bool Arith List.
Export ListNotations.
#[global] Open Scope string_scope.
#[global] Open Scope list_scope.

(** A decision of a proposition is a proof of it or of its negation. Since nothing here assumes
    the excluded middle, a decision is also a program that finds out which. *)
Definition Decision (claim : Prop) : Set := {claim} + {~ claim}.

Definition decided {claim : Prop} (decision : Decision claim) : bool :=
  if decision then true else false.

Class Equality (T : Type) := equal : forall a b : T, Decision (a = b).

#[global] Instance string_equality : Equality string := string_dec.

#[global] Instance list_equality {T} `{Equality T} : Equality (list T) := list_eq_dec equal.

#[global] Instance pair_equality {T U} `{Equality T} `{Equality U} : Equality (T * U).
Proof. intros a b; red; decide equality; apply equal. Defined.

Notation "a == b" := (decided (equal a b)) (at level 70).

(** A set is a list whose order and repetitions do not matter. *)
Section Sets.
  Context {T : Type} `{Equality T}.

  Definition member (set : list T) (item : T) : bool := decided (in_dec equal item set).

  Definition same_members (a b : list T) : Prop := forall item, In item a <-> In item b.

  Definition same_set (a b : list T) : bool := forallb (member b) a && forallb (member a) b.

  Definition difference (a b : list T) : list T := filter (fun item => negb (member b item)) a.

  Definition distinct (items : list T) : list T := nodup equal items.
End Sets.

Fixpoint every_two {T} (related : T -> T -> bool) (items : list T) : bool :=
  match items with
  | [] => true
  | first :: rest => forallb (related first) rest && every_two related rest
  end.

(** A loop takes turns until one is [Done]. It gives [None] if its fuel runs out before that. *)
Inductive Turn (State Result : Type) := Again (state : State) | Done (result : Result).
Arguments Again {State Result}.
Arguments Done {State Result}.

Fixpoint loop {State Result} (fuel : nat) (turn : State -> Turn State Result) (state : State)
    : option Result :=
  match fuel with
  | 0 => None
  | S fuel =>
      match turn state with
      | Again next => loop fuel turn next
      | Done result => Some result
      end
  end.
