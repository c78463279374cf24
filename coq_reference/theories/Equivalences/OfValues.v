(** The Python of values, comparisons and deadlines means what its twin does. *)

From Coq Require Import QArith_base Qround.
From JustAct Require Import Equivalences.Running Equivalences.OfMatching Support.Trees.
From JustAct.Slick Require Import Syntax Safety Matching Values Comparisons Deadlines.
From JustAct.Generated.slick Require values comparisons deadlines.

#[global] Arguments number : simpl never.
#[global] Arguments instant : simpl never.
#[global] Arguments duration : simpl never.
#[global] Arguments value_of : simpl never.
#[global] Arguments add : simpl never.
#[global] Arguments operand_value : simpl never.
#[global] Arguments side_value : simpl never.
#[global] Arguments outcome : simpl never.
#[global] Arguments passes : simpl never.
#[global] Arguments due : simpl never.

#[global] Instance values_value_of atom :
  returns (values.value_of atom) (value_of atom).
Proof. destruct atom as [| | | [| [] [| [] [|]]]]; run. Qed.

#[global] Instance values_add one other :
  returns (values.add one other) (add one other).
Proof. destruct one as [[[]] |], other as [[[]] |]; reflexivity. Qed.

#[global] Instance comparisons_operand_value operand binding now :
  returns (comparisons.operand_value operand binding now) (operand_value operand binding now).
Proof. destruct operand, now; try reflexivity; run. Qed.

#[global] Instance comparisons_side_value side binding now :
  returns (comparisons.side_value side binding now) (side_value side binding now).
Proof. destruct side as [| ? [| ? [|]]]; run. Qed.

#[global] Instance comparisons_outcome one operator other binding now :
  returns (comparisons.outcome (Compare one operator other) binding now)
    (outcome (Compare one operator other) binding now).
Proof.
  open. do 2 advance.
  destruct (side_value one binding now) as [[[] a] |], (side_value other binding now) as [[[] b] |];
    try reflexivity; cbn - [Qcompare]; rewrite <- (Qcompare_antisym a b); now destruct operator, (a ?= b)%Q.
Qed.

#[global] Instance comparisons_passes one operator other binding now hopeful :
  returns (comparisons.passes (Compare one operator other) binding now hopeful)
    (passes (Compare one operator other) binding now hopeful).
Proof. run. Qed.

#[global] Instance comparisons_timed policy : decides (comparisons.timed policy) (timed policy).
Proof.
  exists (existsb (fun each => member (operands each) Now)
            (flat_map (fun rule => comparisons (body rule) true) policy)). split.
  - unfold comparisons.timed. plumb. advance.
    rewrite (each_flat _ _ (fun each => [member (operands each) Now])); [go |].
    now intros ? (? & _ & (? & ? & ? & ->)%only_comparisons)%in_flat_map.
  - etransitivity; [read |]. setoid_rewrite in_flat_map. firstorder.
Qed.

#[global] Instance deadlines_due when time :
  returns (deadlines.due when time) (due when time).
Proof.
  open. advance. destruct (value_of _) as [[[] [? ?]] |]; cbn; now rewrite ?Pos.mul_1_r.
Qed.

#[global] Instance deadlines_demand fact time :
  returns (deadlines.demand fact time) (demand fact time).
Proof. destruct fact as [| [| ? [| [] [| ? [| [] [| ? [|]]]]]]]; run. Qed.

#[global] Instance deadlines_erasure effect :
  returns (deadlines.erasure effect) (erasure effect).
Proof. destruct effect as [| [| ? [| ? [| ? [|]]]]]; run. Qed.
