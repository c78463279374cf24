(** Which entries have an effect: thresholds, replays and revoked keys. *)

From Coq Require Import Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History.
From JustAct.Proofs Require Import Lists Histories.

Lemma each_once_unique {T} `{Equality T} (items : list T) : each_once items = true -> NoDup items.
Proof.
  unfold each_once. rewrite forallb_forall. intros once. apply (NoDup_count_occ' equal).
  now intros item ?%once%decided_true.
Qed.

Lemma unique_among {T U} (part : T -> U) wanted items :
  NoDup (map part items) -> NoDup (map part (filter wanted items)).
Proof.
  induction items as [| item items IH]; simpl; [trivial |]. intros [new rest]%NoDup_cons_iff.
  destruct (wanted item); [constructor |]; auto.
  contradict new. revert new. apply incl_map, incl_filter.
Qed.

Section Acceptance.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Variable dialect : Dialect Agent M P F A.
  Notation append := (append dialect).
  Notation extend := (extend dialect).
  Notation accepts := (accepts dialect).
  Implicit Types (ledger : Ledger Agent M F) (entry again : Entry Agent M F).

  Lemma approved_meets_threshold ledger change :
    well_formed (current ledger) = true -> approved ledger change = true ->
    Proposal.serial (proposal change) = serial ledger /\ meets_threshold (current ledger) change.
  Proof.
    unfold approved, well_formed. set (roster := current ledger).
    set (signatures := filter _ (approvals change)). set (names := filter _ (administrators _)).
    intros. read_out. split; [assumption |].
    set (signed_with key :=
      existsb (fun signed => acts ledger (fst key) signed &&
        (Signatures.key signed == snd key)) signatures).
    exists (filter (fun pair => (fst pair among names) && signed_with pair) (members roster)).
    split; [split; [assumption |] | split; [| split]].
    2, 3: now apply unique_among, each_once_unique.
    - etransitivity; [eassumption |]. rewrite <- (map_length fst).
      apply NoDup_incl_length; [now apply NoDup_filter, each_once_unique |].
      intros name named. destruct (proj1 (filter_In _ _ _) named) as [_ found].
      apply existsb_exists in found as (signed & ? & acted).
      apply (in_map fst _ (name, key signed)), filter_In. split; [now apply acts_means |].
      apply andb_true_iff. split; [now apply member_true |].
      apply existsb_exists. exists signed. cbn [fst snd]. now rewrite acted, equal_refl.
    - intros name key [? [named found]%andb_true_iff]%filter_In.
      apply member_true, filter_In in named as [? _].
      apply existsb_exists in found
        as ([] & [? ?]%filter_In & [(? & _ & ?)%acts_means ?]%andb_true_iff).
      read_out. simpl in *. now subst.
  Qed.

  Lemma change_was_approved ledger entry :
    let after := append ledger entry in
    well_formed (current ledger) = true ->
    rosters after <> rosters ledger \/ agreed after <> agreed ledger ->
    exists change,
      entry = Changes change /\ Proposal.serial (proposal change) = serial ledger /\
      meets_threshold (current ledger) change /\
      match Proposal.change (proposal change) with
      | inl roster => current after = roster /\ agreed after = agreed ledger
      | inr copies =>
          agreed after = map (fun copy => message (content copy)) copies /\
          rosters after = rosters ledger
      end.
  Proof.
    intros after sound. unfold after, History.append.
    destruct (accepts ledger entry) eqn:accepted; [| now intros []].
    destruct entry as [| | change | |]; try now intros []. intros _. exists change.
    apply andb_true_iff in accepted as [[]%approved_meets_threshold _]; [| assumption].
    repeat split; try assumption.
    destruct (Proposal.change _); [unfold current; fields; rewrite last_last |]; now split.
  Qed.

  Lemma repeat_is_refused ledger entry later again :
    accepts ledger entry = true -> repeats again entry ->
    accepts (extend (append ledger entry) later) again = false.
  Proof.
    intros accepted same.
    destruct (history_keeps dialect (append ledger entry) later)
      as [_ _ _ _ _ count _ taken done said].
    revert count taken done said. generalize (extend (append ledger entry) later). intros after.
    unfold History.append. rewrite accepted. intros. apply not_true_iff_false. intros twice.
    destruct again as [new | new | new | | new], entry as [old | old | old | | old],
      same as [same | same]; try easy; fields; cbn [History.accepts] in *.
    7: injection same as <-; pose proof (incl_refl (Fulfilment.tags (content new))) as tags.
    8: destruct same as [same tags]; rewrite <- same in said.
    7, 8: apply andb_true_iff in twice
        as [_ (tag & named%tags & fresh%negb_true_iff%member_false)%existsb_exists];
      apply fresh, in_map_iff; eexists (Fulfilled.Build_Fulfilled _ tag _ _);
      split; [reflexivity | apply filter_In]; split; [| apply equal_refl];
      apply said, in_app_iff; right; apply in_map_iff; eauto.
    1, 2: assert (alike : subject (content new) = subject (content old)) by congruence;
      destruct (match content new with inl _ => _ | inr _ => _ end);
      apply andb_true_iff in twice as [_ fresh%negb_true_iff%not_true_iff_false];
      apply fresh, existsb_exists; eexists; split;
      [apply done, in_elt | now apply decided_true].
    1, 2: apply andb_true_iff in twice as [_ (copy & ? & ?)%existsb_exists]; read_out;
      enough (In (Withdrawal.author (content new), copy) (withdrawn after)) by contradiction;
      apply taken, in_app_iff; right.
    - injection same as <-. now apply in_map.
    - destruct same as [-> ?]. apply in_map. auto.
    - injection same as <-. unfold approved in *. read_out. lia.
    - unfold approved in *. read_out. lia.
  Qed.

  Section Revoked.
    Variables (ledger : Ledger Agent M F) (lost : Key).
    Hypothesis is_revoked : In lost (revoked (current ledger)).

    Lemma revoked_vouches {T} agent (signed : Signed T) :
      key signed = lost -> vouches ledger agent signed = false.
    Proof.
      intros same. unfold vouches. rewrite same, (proj2 (member_true _ _) is_revoked).
      apply andb_false_r.
    Qed.

    Lemma revoked_acts {T} agent (signed : Signed T) :
      key signed = lost -> acts ledger agent signed = false.
    Proof. intros. unfold acts. now rewrite revoked_vouches. Qed.

    Lemma revoked_does signed : key signed = lost -> accepts ledger (Does signed) = false.
    Proof.
      intros. cbn [History.accepts].
      destruct (content signed); now rewrite revoked_acts, andb_false_r.
    Qed.

    Lemma revoked_withdraws signed : key signed = lost -> accepts ledger (Withdraws signed) = false.
    Proof. intros. cbn [History.accepts]. now rewrite revoked_acts, andb_false_r. Qed.

    Lemma revoked_fulfils signed : key signed = lost -> accepts ledger (Fulfils signed) = false.
    Proof. intros. cbn [History.accepts]. now rewrite revoked_acts, andb_false_r. Qed.

    Lemma revoked_approves change :
      accepts ledger (Changes change) = accepts ledger (Changes (without_key lost change)).
    Proof.
      cbn [History.accepts]. unfold approved. cbn [without_key proposal approvals].
      do 4 f_equal. apply filter_ext. intros name.
      induction (approvals change) as [| signed rest IH]; [reflexivity |]. cbn [filter].
      destruct (key signed == lost) eqn:same; cbn [negb filter];
        destruct (content signed == _); cbn [existsb]; rewrite ?IH; try reflexivity.
      read_out. now rewrite revoked_acts.
    Qed.
  End Revoked.
End Acceptance.
