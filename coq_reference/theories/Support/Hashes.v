(** Entries can be compared, down to the last entry inside their marks. Comparing hashes does this
    for a node. *)

From JustAct Require Import Support.Prelude Support.Tokens.
From JustAct.Ledger Require Import Signatures Roster Entries.

Section Parts.
  Context {Agent M F E : Type} `{Equality Agent} `{Equality M} `{Equality F} `{Equality E}.

  #[global] Instance statement_equality : Equality (Statement M).
  Proof. compare_parts. Defined.

  #[global] Instance opening_equality : Equality (Opening Agent M).
  Proof. compare_parts. Defined.

  #[global] Instance mark_equality : Equality (Mark E).
  Proof. compare_parts. Defined.

  #[global] Instance enactment_equality : Equality (Enactment Agent M E).
  Proof. compare_parts. Defined.

  #[global] Instance write_equality : Equality (Write Agent F E).
  Proof. compare_parts. Defined.

  #[global] Instance withdrawal_equality : Equality (Withdrawal Agent M).
  Proof. compare_parts. Defined.

  #[global] Instance fulfilment_equality : Equality (Fulfilment Agent M F E).
  Proof. compare_parts. Defined.

  #[global] Instance proposal_equality : Equality (Proposal Agent M).
  Proof. compare_parts. Defined.

  #[global] Instance change_equality : Equality (Change Agent M).
  Proof. compare_parts. Defined.
End Parts.

#[global] Instance entry_equality {Agent M F} `{Equality Agent} `{Equality M} `{Equality F}
  : Equality (Entry Agent M F).
Proof.
  red. fix self 1. change (Equality (Entry Agent M F)) in self.
  intros [a | a | a | a | a] [b | b | b | b | b]; try (right; discriminate);
    (destruct (equal a b); [left | right]; congruence).
Defined.
