(** The Python of the rule for rows means what its twin does. *)

From JustAct Require Import Support.Trees.
From JustAct.Equivalences Require Import Running OfMatching OfValues OfSemantics.
From JustAct.Slick Require Import Syntax Safety Reflection Semantics.
From JustAct Require Import Runtime.Messages Runtime.Rows Proofs.Consents.
From JustAct Require Ledger.Dialect.
From JustAct.Generated Require runtime.rows ledger.dialect.

#[local] Arguments payload : simpl never.
#[local] Arguments extract : simpl never.
#[global] Arguments said_by_another : simpl never.
#[global] Arguments unknown_rule : simpl never.
#[global] Arguments carried_over : simpl never.
#[global] Arguments afresh : simpl never.
#[global] Arguments sees : simpl never.

#[global] Instance rows_said_by_another fact author :
  returns (rows.said_by_another fact author) (said_by_another fact author).
Proof. destruct fact as [| [| agent [| verb [| said [|]]]]]; run. Qed.

#[global] Instance rows_unknown_rule fact : returns (rows.unknown_rule fact) (unknown_rule fact).
Proof. run. Qed.

#[local] Hint Extern 0 (safe_messages _) => assumption : premises.
#[local] Hint Extern 1 (all_safe (flat_map extract _)) => now apply extract_is_safe : premises.

#[global] Instance rows_carried_over bounds now action : safe_messages (payload action) ->
  returns (rows.carried_over (slick bounds now) action) (carried_over bounds now action).
Proof. run. Qed.

#[global] Instance rows_afresh bounds now action holder facts : safe_messages (payload action) ->
  returns (rows.afresh (slick bounds now) action holder facts)
    (afresh bounds now action holder facts).
Proof.
  intros safety. assert (readable : all_safe (contents (basis action))) by (apply safety; now left).
  run. rewrite semantics_model; [reflexivity |].
  red. now apply Forall_forall, afresh_is_safe, Forall_forall.
Qed.

#[global] Instance rows_sees bounds now action reader holder asset register subject :
  safe_messages (payload action) ->
  returns (rows.sees (slick bounds now) action reader holder asset register subject)
    (sees bounds now action reader holder asset register subject).
Proof.
  open. advance. change (map (fun x => snd x) ?l) with (map snd l).
  rewrite <- (any_chosen snd). destruct (facts_of register subject); go.
Qed.

#[global] Instance dialect_SlickDialect_sees bounds now action effect holder register subject :
  safe_messages (payload action) ->
  returns (dialect.SlickDialect_sees tt bounds now action effect holder register subject)
    (Entries.sees Dialect.SlickDialect bounds now action effect holder register subject).
Proof. cbn. destruct effect as [| [| reader [| verb [| asset [|]]]]]; run. Qed.
