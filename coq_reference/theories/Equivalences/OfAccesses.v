(** The Python of accesses, receipts and confidence means what its twin does. *)

From JustAct Require Import Support.Hashes.
From JustAct.Equivalences Require Import Running OfHistory OfVerdicts.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties.
From JustAct.Ledger Require Import Accesses Receipts Confidence.
From JustAct.Generated.ledger Require accesses receipts confidence.

#[global] Arguments SKEW : simpl never.
#[global] Arguments once_justified : simpl never.
#[global] Arguments stands : simpl never.
#[global] Arguments justified : simpl never.
#[global] Arguments allows : simpl never.
#[global] Arguments genuine : simpl never.
#[global] Arguments serves : simpl never.
#[global] Arguments timely : simpl never.
#[global] Arguments write_at : simpl never.
#[global] Arguments write_justified : simpl never.
#[global] Arguments write_lapsed : simpl never.
#[global] Arguments attested : simpl never.
#[global] Arguments faithful : simpl never.
#[global] Arguments registered : simpl never.
#[global] Arguments consented : simpl never.
#[global] Arguments may_answer : simpl never.
#[global] Arguments justified_at : simpl never.
#[global] Arguments confidential : simpl never.
#[global] Arguments may_see : simpl never.
#[global] Arguments leaks : simpl never.

#[global] Instance accesses_SKEW : returns ledger.accesses.SKEW SKEW.
Proof. reflexivity. Qed.

Theorem accesses_defaults : returns ledger.accesses.defaults (item py_None nothing).
Proof. reflexivity. Qed.

Theorem receipts_defaults :
  returns receipts.defaults (item py_None (item py_None (item py_None nothing))).
Proof. reflexivity. Qed.

Section Accesses.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (agent : Agent) (position action : nat).

  #[global] Instance accesses_once_justified ledger action access : Founded ledger ->
    returns (accesses.once_justified dialect ledger (Z.of_nat action) access)
      (once_justified dialect ledger action access).
  Proof. run. Qed.

  #[global] Instance accesses_stands ledger action access now : Founded ledger ->
    returns (accesses.stands dialect ledger (Z.of_nat action) access now)
      (stands dialect ledger action access now).
  Proof. run. Qed.

  #[global] Instance accesses_justified ledger action access now : Founded ledger ->
    returns (accesses.justified dialect ledger (Z.of_nat action) access now)
      (justified dialect ledger action access now).
  Proof. run; now destruct (agreed ledger). Qed.

  #[global] Instance accesses_allows ledger action access now : Founded ledger ->
    returns (accesses.allows dialect ledger (Z.of_nat action) access now)
      (allows dialect ledger action access now).
  Proof. run. Qed.

  #[global] Instance accesses_genuine ledger request : Founded ledger ->
    returns (accesses.genuine ledger request) (genuine ledger request).
  Proof. run. Qed.

  #[global] Instance accesses_serves ledger request now : Founded ledger ->
    returns (accesses.serves dialect ledger request now) (serves dialect ledger request now).
  Proof. run. Qed.

  #[global] Instance accesses_timely ledger request now :
    returns (accesses.timely ledger request now) (timely ledger request now).
  Proof. run. Qed.

  #[global] Instance accesses_write_at ledger position :
    returns (accesses.write_at ledger (Z.of_nat position)) (write_at ledger position).
  Proof. open. induction (deeds ledger) as [| [? [? ? []]] ? IH]; go; exact IH. Qed.

  #[global] Instance accesses_write_justified ledger position : Founded ledger ->
    returns (accesses.write_justified dialect ledger (Z.of_nat position))
      (write_justified dialect ledger position).
  Proof. run. Qed.

  #[global] Instance accesses_write_lapsed ledger position : Founded ledger ->
    returns (accesses.write_lapsed dialect ledger (Z.of_nat position))
      (write_lapsed dialect ledger position).
  Proof. run. Qed.

  #[global] Instance receipts_holder_of (receipt : Receipt Agent M F) :
    returns (receipts.holder_of receipt) (holder_of receipt).
  Proof. run. Qed.

  #[global] Instance receipts_at_mark ledger mark : Founded ledger ->
    returns (receipts.at_mark dialect ledger mark) (at_mark dialect ledger mark).
  Proof. run. Qed.

  #[global] Instance at_mark_is_founded ledger mark : Founded (at_mark dialect ledger mark).
  Proof. apply rewound_is_founded. Qed.

  #[global] Instance receipts_attested ledger receipt : Founded ledger ->
    returns (receipts.attested dialect ledger receipt) (attested dialect ledger receipt).
  Proof. run. Qed.

  #[global] Instance receipts_faithful ledger receipt : Founded ledger ->
    returns (receipts.faithful dialect ledger receipt) (faithful dialect ledger receipt).
  Proof. run. Qed.

  #[global] Instance receipts_registered ledger agent rows :
    returns (receipts.registered ledger agent rows) (registered ledger agent rows).
  Proof. run. Qed.

  #[global] Instance receipts_consented ledger receipt : Founded ledger ->
    returns (receipts.consented dialect ledger receipt) (consented dialect ledger receipt).
  Proof. run. Qed.

  #[global] Instance receipts_may_answer ledger receipt : Founded ledger ->
    returns (receipts.may_answer dialect ledger receipt) (may_answer dialect ledger receipt).
  Proof. run. Qed.

  #[global] Instance receipts_justified_at ledger request mark : Founded ledger ->
    returns (receipts.justified_at dialect ledger request mark)
      (justified_at dialect ledger request mark).
  Proof. run. Qed.
End Accesses.

Section Confidence.
  Context {Agent M A N F : Type} `{Equality Agent} `{Equality M}.
  Variable addressing : Addressing Agent M.
  Implicit Types (ledger : Ledger Agent N F) (update : Updates.Update Agent A M).

  #[global] Instance confidence_confidential copies :
    returns (confidence.confidential addressing copies) (confidential addressing copies).
  Proof. run. Qed.

  #[global] Instance confidence_may_see agent copy :
    returns (confidence.may_see addressing agent copy) (may_see addressing agent copy).
  Proof. run. Qed.

  #[global] Instance confidence_discreet update :
    returns (confidence.discreet addressing update) (discreet addressing update).
  Proof. destruct update; run. Qed.

  #[global] Instance confidence_leaks disclosure :
    returns (confidence.leaks addressing disclosure) (leaks addressing disclosure).
  Proof. run. Qed.

  #[global] Instance confidence_admits ledger letter signed : Founded ledger ->
    returns (confidence.admits addressing ledger letter signed)
      (admits addressing ledger letter signed).
  Proof. run. Qed.

  #[global] Instance confidence_leaked_by ledger signed agent : Founded ledger ->
    returns (confidence.leaked_by addressing ledger signed agent)
      (leaked_by addressing ledger signed agent).
  Proof. run. Qed.
End Confidence.
