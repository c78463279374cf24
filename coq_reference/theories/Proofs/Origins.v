(** Which entry of its history each part of a ledger's state comes from. *)

From Coq Require Import ZArith Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing Past.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties Accesses.
From JustAct.Proofs Require Import Lists Histories Acceptance Finality Withdrawals.
From JustAct Require Framework.Ontology Runtime.Configs.

#[local] Open Scope nat_scope.

Lemma find_app {T} (test : T -> bool) one other :
  find test (one ++ other) = match find test one with None => find test other | found => found end.
Proof. induction one as [| item ? IH]; simpl; [| destruct (test item)]; auto. Qed.

Section Origins.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variables (dialect : Dialect Agent M P F A) (founding : Roster Agent).
  Notation after := (extend dialect (founded founding)).
  Implicit Types (history : list (Entry Agent M F)) (ledger : Ledger Agent M F).

  Lemma after_one history entry : after (history ++ [entry]) = append dialect (after history) entry.
  Proof. now rewrite extend_app. Qed.

  Lemma entries_after history : entries (after history) = history.
  Proof. apply entries_extend. Qed.

  Lemma counted_was_kept history copy :
    counts dialect (after history) copy = true -> taken_back dialect founding history copy ->
    In (message (content copy)) (agreed (after history)).
  Proof.
    intros counted (before & signed & later & -> & ? & ? & ? & ?). rewrite extend_app in *.
    apply member_true, not_false_iff_true. intros unagreed%member_false.
    apply withdrawn_is_mute in unagreed as [uncounted _]; congruence.
  Qed.

  Lemma agreed_is_in_force history agreement :
    well_formed founding = true -> In agreement (agreed (after history)) ->
    in_force dialect founding history agreement.
  Proof.
    intros sound. induction history as [| entry history IH] using rev_ind; [easy |].
    unfold in_force. rewrite after_one.
    destruct (equal (agreed (append dialect (after history) entry)) (agreed (after history)))
      as [-> | changed].
    - intros (before & change & later & copies & -> & ?)%IH.
      exists before, change, (later ++ [entry]), copies. now rewrite <- app_assoc.
    - destruct (change_was_approved dialect (after history) entry) as (change & -> & _ & ? & what);
        [now apply history_keeps | now right |].
      destruct (Proposal.change _) as [| copies] eqn:proposed, what as [now ?]; [contradiction |].
      rewrite now. now exists history, change, [], copies.
  Qed.

  Lemma fulfilled_grows ledger later :
    exists more, fulfilled (extend dialect ledger later) = fulfilled ledger ++ more.
  Proof.
    apply extend_keeps; [| eauto using app_nil_end]. intros between entry [more so_far].
    unfold append. destruct (if accepts _ _ _ then _ else _); fields; eauto.
    rewrite so_far, <- app_assoc. eauto.
  Qed.

  Lemma fulfilled_was_accepted history done :
    In done (fulfilled (after history)) ->
    exists before signed later,
      let agent := Fulfilment.agent (content signed) in
      history = before ++ Fulfils signed :: later /\
      accepts dialect (after before) (Fulfils signed) = true /\
      In (Fulfilled.tag done) (Fulfilment.tags (content signed)) /\
      Fulfilled.agent done = agent /\ Fulfilled.position done = S (length before) /\
      Fulfilled.date done = dated (after before) agent (time (Fulfilment.mark (content signed))).
  Proof.
    induction history as [| entry history IH] using rev_ind; [easy |]. rewrite after_one.
    intros listed.
    unfold append in listed. fields.
    destruct (accepts dialect _ entry) eqn:accepted; [destruct entry as [| | | | signed] |].
    5: apply in_app_iff in listed as [listed | (tag & <- & ?)%in_map_iff];
      [| exists history, signed, []; now rewrite entries_after].
    all: apply IH in listed as (before & old & later & -> & ?); exists before, old; eexists;
      rewrite <- app_assoc; now split; [reflexivity |].
  Qed.

  Lemma fulfilment_means ledger action deed done :
    fulfilment ledger action deed = Some done ->
    exists signed,
      enactment_at ledger action = Some signed /\ In done (fulfilled ledger) /\
      Fulfilled.agent done = Enactment.actor (content signed) /\
      Fulfilled.tag done = (opening (content signed), deed) /\ action < Fulfilled.position done.
  Proof.
    unfold fulfilment. destruct (enactment_at _ _) as [signed |]; [| easy].
    destruct (find _ _) as [first |] eqn:found; [| easy].
    destruct (Nat.ltb_spec action (Fulfilled.position first)); [intros [= <-] | easy].
    apply find_some in found as [? [= ? ?]%decided_true]. now exists signed.
  Qed.

  Lemma fulfilment_stays history later action deed done :
    fulfilment (after history) action deed = Some done ->
    Fulfilled.position done <= length history /\
    fulfilment (after (history ++ later)) action deed = Some done.
  Proof.
    intros found.
    destruct (fulfilment_means _ _ _ _ found) as (_ & _ & listed%fulfilled_was_accepted & _ & _ & ?).
    assert (Fulfilled.position done <= length history).
    { destruct listed as (? & ? & ? & -> & _ & _ & _ & -> & _). rewrite app_length. simpl. lia. }
    split; [assumption |]. revert found. unfold fulfilment. rewrite extend_app.
    destruct (deeds_stay dialect (after history) later action) as [-> _];
      [rewrite entries_after; lia |].
    destruct (fulfilled_grows (after history) later) as [more ->], (enactment_at _ _); [| easy].
    rewrite find_app. now destruct (find _ (fulfilled _)).
  Qed.

  Lemma fulfilment_was_declared history action deed done signed :
    fulfilment (after history) action deed = Some done ->
    enactment_at (after history) action = Some signed ->
    declared dialect founding history action (Enactment.actor (content signed))
      (opening (content signed), deed).
  Proof.
    intros (? & -> & listed%fulfilled_was_accepted & own & tagged & later)%fulfilment_means [= ->].
    destruct listed as (before & word & rest & parts & accepted & ? & by_agent & ? & _).
    exists before, word, rest. rewrite <- own, <- tagged, by_agent. cbn [accepts] in accepted.
    read_out. repeat split; assumption || lia.
  Qed.

  Lemma deed_is_entered history position signed :
    In (position, signed) (deeds (after history)) ->
    exists before later,
      history = before ++ Does signed :: later /\ position = S (length before) /\
      accepts dialect (after before) (Does signed) = true.
  Proof.
    destruct (deeds_extend dialect history (founded founding)) as (more & -> & placed). apply placed.
  Qed.
End Origins.
