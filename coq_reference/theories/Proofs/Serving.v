(** What a read that is served says about the whole history, and what keeps it served. *)

From Coq Require Import ZArith Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing Past.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties Accesses.
From JustAct.Ledger Require Import Vouching Receipts Blame.
From JustAct.Proofs Require Import Lists Histories Finality Laxness Debts Origins.
From JustAct Require Framework.Ontology Runtime.Configs.

#[local] Open Scope nat_scope.

Section Served.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variables (dialect : Dialect Agent M P F A) (founding : Roster Agent).
  Variable history : list (Entry Agent M F).
  Notation after := (extend dialect (founded founding)).
  Notation ledger := (after history).

  Lemma served_was_allowed receipt :
    let request := Receipt.request receipt in
    may_answer dialect ledger receipt = true -> Receipt.contents receipt <> None ->
    serves dialect ledger request (time (Receipt.mark receipt)) = true /\
    faithful dialect ledger receipt = true.
  Proof. unfold may_answer. intros [| ]%orb_true_iff; now read_out. Qed.

  Lemma served_is_permitted request now signed :
    enforcing (current ledger) = true -> edition (current ledger) = 2 ->
    serves dialect ledger request now = true ->
    enactment_at ledger (Request.action (content request)) = Some signed ->
    (forall copy, In copy (copies (opening (content signed))) -> counts dialect ledger copy = true) /\
    In (Ontology.basis (action_of dialect (opening (content signed)))) (agreed ledger).
  Proof.
    unfold serves, allows, justified, stands, permits. intros -> -> served found.
    rewrite found in served. change (2 == 2) with true in served. change (2 == 1) with false in served.
    cbn [orb] in served. read_out. split; [now apply forallb_forall |].
    match goal with verdict : Configs.permitted_to_enact _ _ _ |- _ => apply verdict end.
  Qed.

  Lemma served_rests_on_history request now signed :
    well_formed founding = true ->
    enforcing (current ledger) = true -> edition (current ledger) = 2 ->
    serves dialect ledger request now = true ->
    enactment_at ledger (Request.action (content request)) = Some signed ->
    in_force dialect founding history
      (Ontology.basis (action_of dialect (opening (content signed)))) /\
    forall copy, In copy (copies (opening (content signed))) ->
      taken_back dialect founding history copy ->
      in_force dialect founding history (message (content copy)).
  Proof.
    intros sound mode upgraded served found.
    destruct (served_is_permitted _ _ _ mode upgraded served found) as [counted based].
    split; [| intros copy ?%counted ?]; apply agreed_is_in_force; trivial.
    now apply counted_was_kept.
  Qed.

  Lemma served_was_fulfilled request now owed :
    let action := Request.action (content request) in
    well_formed founding = true -> enforcing (current ledger) = true ->
    In owed (duties dialect ledger action) -> (Duty.due owed <= now)%Z ->
    serves dialect ledger request now = true ->
    exists signed,
      enactment_at ledger action = Some signed /\
      declared dialect founding history action (Enactment.actor (content signed))
        (opening (content signed), Duty.deed owed).
  Proof.
    intros action sound mode owes due served.
    destruct (fulfilment ledger action (Duty.deed owed)) as [done |] eqn:found.
    - destruct (fulfilment_means _ _ _ _ found) as (signed & enacted & _).
      exists signed. split; [assumption | exact (fulfilment_was_declared _ _ _ _ _ _ _ found enacted)].
    - destruct (overdue_falls dialect ledger action owed now now) as (_ & _ & never);
        [now exists founding, history | assumption | | reflexivity | now rewrite never in served].
      unfold status. rewrite found. now apply Z.leb_le in due as ->.
  Qed.

  Lemma grounds_are_kept receipt signed copy grounds fact :
    let now := time (Receipt.mark receipt) in
    well_formed founding = true ->
    enforcing (current ledger) = true -> edition (current ledger) = 2 ->
    may_answer dialect ledger receipt = true -> stale dialect ledger copy grounds fact now = false ->
    Receipt.contents receipt <> None ->
    enactment_at ledger (Request.action (content (Receipt.request receipt))) = Some signed ->
    In copy (copies (opening (content signed))) ->
    exists left,
      incl left (Grounds.copies grounds) /\ bears_out dialect ledger left fact now = true /\
      forall ground, In ground left -> taken_back dialect founding history ground ->
        in_force dialect founding history (message (content ground)).
  Proof.
    intros now sound mode upgraded answered fresh gives found carried.
    apply served_was_allowed in answered as [served _]; [| assumption].
    destruct (served_is_permitted _ _ _ mode upgraded served found) as [counted _].
    unfold stale in fresh. rewrite counted in fresh by assumption. apply negb_false_iff in fresh.
    eexists. split; [apply incl_filter | split; [exact fresh |]].
    intros ground [_ ?]%filter_In ?. now apply agreed_is_in_force, counted_was_kept.
  Qed.

  Lemma served_was_written receipt contents :
    let asked := content (Receipt.request receipt) in
    let holder := Request.holder asked in
    may_answer dialect ledger receipt = true -> Receipt.contents receipt = Some contents ->
    had_effect dialect ledger (Request.action asked) (Request.reader asked, Request.effect asked) =
      true /\
    match Receipt.write receipt with
    | Some position =>
        exists before key system write later,
          let signed := Build_Signed _ key system (inr write) in
          history = before ++ Does signed :: later /\ position = S (length before) /\
          acts (after before) holder signed = true /\
          (Receipt.rows receipt = None -> Write.contents write = contents) /\
          erasure dialect (Write.effect write) = erasure dialect (Request.effect asked)
    | None =>
        Receipt.rows receipt = None /\
        exists since old,
          In (since, old) (rosters ledger) /\ edition old = 1 /\ member old holder = true
    end.
  Proof.
    intros asked holder answered gives.
    apply served_was_allowed in answered as [served same]; [split | congruence].
    - unfold serves, allows, justified, once_justified in served.
      destruct (enforcing _); now read_out.
    - unfold faithful in same. destruct (Receipt.write receipt) as [position |].
      + destruct (write_at _ _) as [write |] eqn:found; [| easy].
        apply write_is_deed in found
          as (key & system & (before & later & ? & ? & accepted)%deed_is_entered).
        exists before, key, system, write, later. destruct write. cbn [accepts content] in accepted.
        read_out. cbn in *. subst. repeat split; try (assumption || congruence).
        intros whole. rewrite whole in *. cbn in *. read_out. congruence.
      + destruct (Receipt.rows receipt); [easy |].
        apply existsb_exists in same as ([since old] & ? & [?%decided_true ?]%andb_true_iff). eauto 6.
  Qed.
End Served.

Section Spared.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Variables (ledger : Ledger Agent M F) (entry : Entry Agent M F).
  Variables (request : Signed (Request Agent M F)).
  Variable enacted : Signed (Enactment Agent M (Entry Agent M F)).
  Notation next := (append dialect ledger entry).
  Notation chosen := (opening (content enacted)).
  Notation action := (Request.action (content request)).
  Hypothesis reached : reachable dialect ledger.
  Hypothesis upgraded : edition (current ledger) = 2.
  Hypothesis found : enactment_at ledger action = Some enacted.
  Hypothesis spared : spares dialect ledger request enacted entry.

  Lemma current_is_listed : exists since, In (since, current ledger) (rosters ledger).
  Proof.
    clear - reached. destruct reached as (first & history & _ & ->). unfold current.
    destruct (history_keeps dialect (founded first) history) as [[more ->]].
    destruct (@exists_last _ (rosters (founded first : Ledger Agent M F) ++ more))
      as (? & [since roster] & ->); [easy |].
    exists since. rewrite last_last. auto with datatypes.
  Qed.

  Lemma same_roster :
    bounds (current next) = bounds (current ledger) /\
    (forall name, is_office next name = is_office ledger name) /\
    (member_since ledger (Enactment.actor (content enacted)) action = true ->
     member_since next (Enactment.actor (content enacted)) action = true) /\
    (In (Request.reader (content request), key request) (members (current ledger)) ->
     In (Request.reader (content request), key request) (members (current next))) /\
    Roster.system (current next) = Roster.system (current ledger) /\
    forall used, In used (key request :: key enacted :: map key (copies chosen)) ->
      In used (revoked (current next)) -> In used (revoked (current ledger)).
  Proof.
    generalize spared. unfold spares, append. destruct (accepts dialect ledger entry) eqn:accepted;
      [destruct entry as [| | change | |] |]; try now repeat split.
    cbn [accepts] in accepted. destruct (Proposal.change _) as [new |]; [| now repeat split].
    intros (? & same & stays & ? & ?). unfold is_office, member_since.
    replace (current (Build_Ledger _ _ _ _ _ _ _ _)) with new
      by (unfold current; fields; now rewrite last_last).
    fields. repeat split; trivial.
    - intros name. rewrite existsb_app. cbn [existsb]. rewrite same, orb_false_r.
      destruct (_ == _) eqn:named; [| apply orb_false_r]. rewrite orb_true_r. symmetry.
      destruct current_is_listed as [since ?]. apply existsb_exists. eexists. split; [eassumption | easy].
    - rewrite forallb_app. intros ->. cbn [forallb]. now rewrite stays, orb_true_r.
    - unfold may_follow in accepted. now read_out.
  Qed.

  Lemma still_vouches {T} agent (signed : Signed T) :
    In (key signed) (key request :: key enacted :: map key (copies chosen)) ->
    vouches ledger agent signed = true -> vouches next agent signed = true.
  Proof.
    intros used. destruct same_roster as (_ & _ & _ & _ & here & live). unfold vouches.
    destruct (append_keeps dialect ledger entry) as [[more ->]]. rewrite here, existsb_app.
    intros [[-> ->]%andb_true_iff ?]%andb_true_iff. read_out. apply negb_true_iff, member_false. auto.
  Qed.

  Lemma same_agreements used :
    In used (Ontology.basis (action_of dialect chosen) ::
             map (fun copy => message (content copy)) (copies chosen)) ->
    (used among agreed next) = (used among agreed ledger) /\
    (used among ever_agreed next) = (used among ever_agreed ledger).
  Proof.
    intros relevant. generalize spared. unfold spares, append.
    destruct (accepts dialect ledger entry); [destruct entry as [| | change | |] |]; try easy.
    destruct (Proposal.change _); [easy |]. intros same. specialize (same _ relevant). fields.
    pose proof (agreed_is_remembered dialect ledger reached used).
    split; apply eq_true_iff_eq; rewrite !member_true, ?in_app_iff; tauto.
  Qed.

  Lemma still_counts copy :
    In copy (copies chosen) -> counts dialect ledger copy = true -> counts dialect next copy = true.
  Proof.
    intros carried. unfold counts, authentic, is_agreement.
    destruct same_roster as (_ & -> & _).
    destruct (same_agreements (message (content copy))) as [-> ->];
      [right; now apply (in_map (fun copy => message (content copy))) |].
    rewrite (keeps_upgrade _ _ (append_keeps dialect ledger entry) upgraded), upgraded.
    intros [[-> signed]%andb_true_iff rest]%andb_true_iff. apply andb_true_iff. split.
    - apply orb_true_iff in signed as [-> | ->%still_vouches];
        [reflexivity | apply orb_true_r | do 2 right; now apply in_map].
    - change (2 == 1) with false in *. cbv iota in *.
      destruct (draft _ || _ || _); trivial. read_out. apply negb_true_iff, member_false.
      generalize spared. unfold spares, append.
      destruct (accepts dialect ledger entry); [destruct entry |]; fields; trivial.
      intros unnamed [| (? & [= _ ->] & ?)%in_map_iff]%in_app_iff; [| eapply unnamed]; eauto.
  Qed.

  Lemma action_is_early : action <= length (entries ledger).
  Proof.
    apply enactment_is_deed in found as [(? & -> & entered & _)%(deed_was_accepted dialect) _];
      [apply nth_error_Some; congruence | assumption].
  Qed.

  Lemma same_enactment : enactment_at next action = Some enacted.
  Proof. rewrite <- found. apply (deeds_stay dialect ledger [entry]), action_is_early. Qed.

  Lemma same_fulfilments deed : fulfilment next action deed = fulfilment ledger action deed.
  Proof.
    unfold fulfilment. rewrite same_enactment, found. generalize spared. unfold spares, append.
    destruct (accepts dialect ledger entry); [destruct entry |]; trivial. intros unnamed. fields.
    rewrite find_app. destruct (find _ (fulfilled ledger)); [reflexivity |].
    destruct (find _ _) eqn:new; [| reflexivity].
    apply find_some in new as [(tag & <- & ?)%in_map_iff [= _ ->]%decided_true].
    now destruct (unnamed deed).
  Qed.

  Lemma still_stands access now :
    stands dialect ledger action access now = true -> stands dialect next action access now = true.
  Proof.
    destruct same_roster as (limits & _ & stays & _ & _ & live).
    pose proof (keeps_upgrade _ _ (append_keeps dialect ledger entry) upgraded) as still.
    unfold stands, dutiful, demanded, demands, permits, grants, legible.
    rewrite same_enactment, found, limits, still, upgraded, !same_fulfilments.
    rewrite (rewound_stays dialect ledger [entry] action reached action_is_early :
      rewound dialect next action = _).
    change (2 == 1) with false. cbn [orb]. rewrite !andb_true_iff, !decided_true.
    intros ((((((? & all) & valid & sourced & listed & based) & ?) & ?) & ?) & duties).
    rewrite forallb_forall in all. repeat split; try tauto.
    - apply forallb_forall. auto using still_counts.
    - intros ? (copy & <- & [? ?]%filter_In)%sourced%in_map_iff. apply in_map_iff. exists copy.
      rewrite filter_In. auto using still_counts.
    - apply member_true. cbn [Configs.agreed]. rewrite (proj1 (same_agreements _ (in_eq _ _))).
      now apply member_true.
    - read_out. apply negb_true_iff, member_false. intros ?%live; auto with datatypes.
    - destruct (time_of _); [| reflexivity].
      erewrite (map_ext (fun each => status next _ _ _ _)); [exact duties |].
      intros. unfold status. now rewrite same_fulfilments.
  Qed.

  Lemma still_genuine : genuine ledger request = true -> genuine next request = true.
  Proof.
    unfold genuine, acts, on_record. rewrite upgraded. destruct (Request.mark _) as [mark |]; [| easy].
    destruct same_roster as (_ & _ & _ & listed & _).
    destruct (append_keeps dialect ledger entry) as [[more ->]]. rewrite existsb_app.
    intros [[[-> start]%andb_true_iff ->]%andb_true_iff [->%still_vouches ?]%andb_true_iff]%andb_true_iff;
      [| now left].
    read_out. rewrite (proj2 (member_true _ _)), !andb_true_r by auto. apply decided_true.
    now apply (start_of_start _ _ [entry]) in start.
  Qed.

  Lemma stays_served now :
    let asked := content request in
    genuine ledger request = true -> timely ledger asked now = true ->
    justified dialect ledger action (Request.reader asked, Request.effect asked) now = true ->
    serves dialect ledger request now = true /\
    serves dialect next request now = true /\ timely next asked now = true.
  Proof.
    intros asked signed in_time. subst asked. unfold serves, allows, justified, once_justified.
    rewrite still_genuine, signed by assumption.
    rewrite (keeps_upgrade _ _ (append_keeps dialect ledger entry) upgraded), upgraded.
    destruct (verdicts_stay dialect ledger [entry] action reached action_is_early) as (_ & was & had & _).
    cbn [extend fold_left] in was, had. rewrite was, had. change (2 == 2) with true.
    intros [[-> ->]%andb_true_iff standing]%andb_true_iff. rewrite still_stands, standing by assumption.
    repeat split; [now destruct (enforcing _) .. |]. revert in_time. unfold timely.
    now rewrite same_enactment, found.
  Qed.
End Spared.
