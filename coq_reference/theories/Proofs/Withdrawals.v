(** What stops a statement from counting, and what follows when it has stopped. *)

From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct.Proofs Require Import Lists Histories Acceptance Finality.
From JustAct Require Framework.Ontology Runtime.Configs.

Section Withdrawals.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation append := (append dialect).
  Notation extend := (extend dialect).
  Notation accepts := (accepts dialect).
  Notation counts := (counts dialect).
  Notation author_of copy := (author dialect (message (content copy))).
  Implicit Types (ledger strict lax : Ledger Agent M F) (copy : Copy M).

  Lemma fallen_opens_nothing ledger action :
    edition (current ledger) = 2 ->
    (forall access now, stands dialect ledger action access now = false) ->
    opens_nothing dialect ledger action.
  Proof.
    intros upgraded fallen.
    assert (never : forall access now, justified dialect ledger action access now = false).
    { intros. unfold justified. rewrite upgraded, fallen. apply andb_false_r. }
    repeat split; try assumption. intros request now mode <-. unfold serves, allows.
    rewrite mode, never. apply andb_false_r.
  Qed.

  Lemma uncounted_is_mute ledger copy :
    edition (current ledger) = 2 -> counts ledger copy = false -> mute dialect ledger copy.
  Proof.
    intros upgraded uncounted.
    assert (never :
      forall opening now, In copy (copies opening) -> permits dialect ledger opening now = false).
    { intros opening now carried. apply not_true_iff_false. unfold permits. rewrite upgraded.
      intros [[_ all]%andb_true_iff _]%andb_true_iff.
      apply (proj1 (forallb_forall _ _) all) in carried. congruence. }
    split; [| split]; try assumption. intros action signed found carried.
    apply fallen_opens_nothing; [assumption |]. intros. unfold stands. now rewrite found, never.
  Qed.

  Lemma unagreed_is_mute ledger copy :
    edition (current ledger) = 2 -> ~ In (message (content copy)) (agreed ledger) ->
    is_agreement dialect ledger copy = true \/ In (author_of copy, copy) (withdrawn ledger) ->
    mute dialect ledger copy.
  Proof.
    intros upgraded unagreed%member_false reason. apply uncounted_is_mute; [assumption |].
    unfold Verdicts.counts. rewrite upgraded, unagreed. apply andb_false_intro2.
    destruct reason as [-> | ->%member_true]; [| destruct (is_agreement _ _ _)]; reflexivity.
  Qed.

  Lemma withdrawn_is_mute ledger signed later copy :
    let after := extend ledger (Withdraws signed :: later) in
    edition (current ledger) = 2 -> acts ledger (author_of copy) signed = true ->
    Withdrawal.author (content signed) = author_of copy ->
    In copy (Withdrawal.copies (content signed)) ->
    ~ In (message (content copy)) (agreed after) -> mute dialect after copy.
  Proof.
    intros after upgraded acted own named unagreed.
    apply unagreed_is_mute; [now apply history_keeps | assumption | right].
    apply (history_keeps dialect (append ledger _) later). unfold History.append.
    destruct (accepts ledger _) eqn:accepted; fields.
    - rewrite own. apply in_app_iff. right. now apply in_map.
    - cbn [History.accepts] in accepted. rewrite own, upgraded, acted in accepted.
      apply member_true, not_false_iff_true. intros new. apply not_true_iff_false in accepted.
      apply accepted, existsb_exists. exists copy. now rewrite new.
  Qed.

  Lemma old_is_mute ledger later copy :
    let after := extend ledger later in
    reachable dialect ledger ->
    draft (content copy) = true \/ is_office ledger (author_of copy) = true \/
    In (message (content copy)) (agreed ledger) ->
    edition (current after) = 2 -> ~ In (message (content copy)) (agreed after) ->
    mute dialect after copy.
  Proof.
    intros after reached reason upgraded unagreed. apply unagreed_is_mute; [assumption .. | left].
    unfold is_agreement. rewrite !orb_true_iff, member_true.
    destruct reason as [| [?%(office_stays dialect _ later) | ?%(agreed_is_remembered dialect)]];
      auto.
    right. now apply history_keeps.
  Qed.

  Lemma revoked_is_mute ledger lost :
    In lost (revoked (current ledger)) ->
    (forall signed, key signed = lost -> accepts ledger (Does signed) = false) /\
    (forall signed, key signed = lost -> accepts ledger (Withdraws signed) = false) /\
    (forall change,
      accepts ledger (Changes change) = accepts ledger (Changes (without_key lost change))) /\
    (forall request now, key request = lost -> serves dialect ledger request now = false) /\
    (forall copy, key copy = lost -> is_office ledger (author_of copy) = false ->
       counts ledger copy = false /\ (edition (current ledger) = 2 -> mute dialect ledger copy)) /\
    (forall action signed, enactment_at ledger action = Some signed -> key signed = lost ->
       edition (current ledger) = 2 -> opens_nothing dialect ledger action).
  Proof.
    intros gone. split; [| split; [| split; [| split; [| split]]]].
    - now apply revoked_does.
    - now apply revoked_withdraws.
    - now apply revoked_approves.
    - intros. unfold serves, genuine. now rewrite (revoked_acts _ lost), andb_false_r.
    - intros copy ? keyed. enough (counts ledger copy = false) by auto using uncounted_is_mute.
      unfold Verdicts.counts, authentic. now rewrite keyed, (revoked_vouches _ lost), andb_false_r.
    - intros action signed found <- upgraded. apply fallen_opens_nothing; [assumption |].
      intros. unfold stands. now rewrite found, (proj2 (member_true _ _) gone), andb_false_r.
  Qed.

  (** The entry is the administrators', or the author's own withdrawal of the copy. *)
  Definition takes_back ledger entry copy : Prop :=
    match entry with
    | Changes change => meets_threshold (current ledger) change
    | Withdraws signed =>
        In copy (Withdrawal.copies (content signed)) /\ acts ledger (author_of copy) signed = true
    | _ => False
    end /\ accepts ledger entry = true.

  Lemma one_entry_takes_back ledger entry copy :
    well_formed (current ledger) = true ->
    counts ledger copy = true -> counts (append ledger entry) copy = false ->
    takes_back ledger entry copy.
  Proof.
    intros sound counted. unfold takes_back, History.append.
    destruct (accepts ledger entry) eqn:accepted; [destruct entry as [| signed | change | |] |];
      try (intros stopped; change (counts ledger copy = false) in stopped; congruence);
      cbn [History.accepts] in accepted.
    - intros stopped. split; [| reflexivity].
      assert (In (author_of copy, copy)
                (map (pair (Withdrawal.author (content signed)))
                  (Withdrawal.copies (content signed))))
        as (? & [= <- ->] & ?)%in_map_iff; [| now read_out].
      revert counted stopped. unfold Verdicts.counts.
      change (authentic dialect (Build_Ledger _ _ _ _ _ _ _ _) copy)
        with (authentic dialect ledger copy).
      change (is_agreement dialect (Build_Ledger _ _ _ _ _ _ _ _) copy)
        with (is_agreement dialect ledger copy).
      change (current (Build_Ledger _ _ _ _ _ _ _ _)) with (current ledger). fields.
      destruct (authentic _ _ _), (is_agreement _ _ _), (_ == 1); cbn [andb]; try congruence.
      intros ? [|]%negb_false_iff%member_true%in_app_iff; now read_out.
    - intros _. read_out. split; [now apply approved_meets_threshold | reflexivity].
  Qed.

  Lemma some_entry_takes_back later copy : forall ledger,
    well_formed (current ledger) = true ->
    counts ledger copy = true -> counts (extend ledger later) copy = false ->
    exists before entry after,
      later = before ++ entry :: after /\ takes_back (extend ledger before) entry copy.
  Proof.
    induction later as [| entry later IH]; intros ledger sound counted stopped.
    - simpl in stopped. congruence.
    - destruct (counts (append ledger entry) copy) eqn:still.
      + destruct (IH (append ledger entry)) as (before & culprit & after & -> & ?); try assumption.
        * now apply append_keeps.
        * now exists (entry :: before), culprit, after.
      + exists [], entry, later. split; [reflexivity | now apply one_entry_takes_back].
  Qed.
End Withdrawals.
