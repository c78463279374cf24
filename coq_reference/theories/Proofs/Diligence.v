(** Whom the findings on duties, leaks and vouching spare, and whom they reach. *)

From Coq Require Import ZArith Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing Past.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties.
From JustAct.Ledger Require Import Confidence Vouching Receipts Conduct Blame Findings.
From JustAct.Proofs Require Import Lists Histories Finality Laxness Debts Innocence Origins.
From JustAct Require Framework.Ontology Runtime.Configs.

#[local] Open Scope nat_scope.

Lemma latest_below (limit own : Z) times :
  (fold_right Z.max own times <= limit <-> forall time, In time (own :: times) -> time <= limit)%Z.
Proof.
  induction times as [| first rest IH]; simpl in *; [intuition (subst; auto) |].
  rewrite Z.max_lub_iff, IH. intuition (subst; auto).
Qed.

Lemma start_of {T} (start rest : list T) : firstn (length start) (start ++ rest) = start.
Proof. now rewrite firstn_app, Nat.sub_diag, firstn_all, app_nil_r. Qed.

Section Branches.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variables (dialect : Dialect Agent M P F A) (founding : Roster Agent).
  Variables (traces : list (Trace Agent M F)) (agent : Agent).
  Notation after := (extend dialect (founded founding)).
  Notation ledger_of := (ledger_of dialect founding).
  Notation disputed := (disputed dialect founding traces agent).
  Notation branches := (branches dialect founding traces agent).
  Implicit Types trace branch one other : Trace Agent M F.

  Lemma starts_means one other :
    starts one other = true <-> exists rest, shown (content other) = shown (content one) ++ rest.
  Proof.
    unfold starts, fits. cbn [had_seen]. rewrite decided_true. split.
    - intros <-. eexists. symmetry. apply firstn_skipn.
    - intros [rest ->]. apply start_of.
  Qed.

  Lemma on_record_stays history later mark :
    on_record (after history) mark = true -> on_record (after (history ++ later)) mark = true.
  Proof.
    unfold on_record. rewrite !entries_after, extend_app.
    destruct (history_keeps dialect (after history) later) as [[more ->]]. rewrite existsb_app.
    intros [-> ?%decided_true%(start_of_start _ _ later)]%andb_true_iff. now apply decided_true.
  Qed.

  Lemma same_grounds history grounds fact :
    on_record (after history) (Grounds.mark grounds) = true ->
    grounded dialect (after history) grounds fact =
    let there := after (seen (Grounds.mark grounds)) in
    forallb (counts dialect there) (Grounds.copies grounds) &&
    bears_out dialect there (Grounds.copies grounds) fact (time (Grounds.mark grounds)).
  Proof. intros here. unfold grounded. now rewrite marked_history, here. Qed.

  Section Complete.
    Hypothesis sure : forall key, disputed key = false.

    Lemma is_undisputed trace : undisputed dialect founding traces trace agent = true.
    Proof.
      apply forallb_forall. intros [] _. apply forallb_forall. intros [] _.
      rewrite sure. apply orb_true_r.
    Qed.

    Lemma some_branch trace :
      In trace traces -> exists branch, In branch branches /\ starts trace branch = true.
    Proof.
      set (size trace := length (shown (content trace))).
      pose proof (proj1 (list_max_le (map size traces) _) (le_n _)) as bounded.
      rewrite Forall_forall in bounded. remember (list_max (map size traces) - size trace) as room.
      revert trace Heqroom. induction room as [room IH] using lt_wf_ind. intros trace -> audited.
      destruct (find (fun other => starts trace other && negb (starts other trace)) traces)
        as [other |] eqn:longer.
      - apply find_some in longer as [listed [[rest more]%starts_means stops]%andb_true_iff].
        assert (size trace < size other).
        { unfold size. rewrite more, app_length. destruct rest; [| simpl; lia].
          rewrite (proj2 (starts_means other trace)) in stops; [easy |].
          exists []. now rewrite more, !app_nil_r. }
        specialize (bounded _ (in_map size _ _ listed)).
        destruct (fun less => IH _ less other eq_refl listed) as (branch & ? & [? far]%starts_means);
          [lia |].
        exists branch. split; [assumption |]. apply starts_means. rewrite far, more, <- app_assoc. eauto.
      - exists trace. split; [| apply starts_means; eauto using app_nil_end].
        apply filter_In. rewrite is_undisputed, andb_true_r. split; [assumption |].
        apply forallb_forall. intros other ?%(find_none _ _ longer).
        now destruct (starts trace other), (starts other trace).
    Qed.

    Lemma leak_is_blamed addressing trace position signed :
      In trace traces -> In (position, signed) (disclosures (content trace)) ->
      leaked_by addressing (rewound dialect (ledger_of trace) position) signed agent = true ->
      leaked dialect addressing founding traces agent = true.
    Proof.
      intros audited ? leak. destruct (some_branch trace audited) as (branch & ? & on_it).
      do 3 (apply existsb_exists; eexists; split; [eassumption |]). cbv beta iota. now rewrite on_it.
    Qed.

    Lemma groundless_is_blamed trace position copy grounds fact :
      In trace traces ->
      In (position, Vouched.Build_Vouched copy grounds fact) (vouchings (content trace)) ->
      author dialect (message (content copy)) = agent ->
      vouches (rewound dialect (ledger_of trace) position) agent copy = true ->
      groundless dialect (ledger_of trace) grounds fact = true ->
      misvouched dialect founding traces agent = true.
    Proof.
      intros audited ? own signed [here wrong]%andb_true_iff.
      destruct (some_branch trace audited) as (branch & ? & on_it).
      do 3 (apply existsb_exists; eexists; split; [eassumption |]).
      cbn [Vouched.copy Vouched.grounds Vouched.fact]. rewrite on_it, own, signed, equal_refl.
      apply starts_means in on_it as [rest more]. unfold groundless, Blame.ledger_of in *.
      rewrite more, same_grounds, on_record_stays by auto using on_record_stays.
      now rewrite same_grounds in wrong.
    Qed.

    Lemma default_is_found branch position owed now :
      let ledger := ledger_of branch in
      let time := if is_whole dialect founding traces branch agent then now else None in
      In branch branches -> In owed (duties dialect ledger position) -> Duty.agent owed = agent ->
      In (status ledger position owed time (marks_by dialect ledger traces agent)) [LATE; OVERDUE] ->
      defaulted dialect founding traces agent now = true.
    Proof.
      intros ledger time ? owes own found. apply existsb_exists. exists branch. split; [assumption |].
      destruct (owed_is_demanded _ _ _ _ owes) as (_ & ? & ? & ? & ? & ? & _ & [? _]%enactment_is_deed & _).
      apply existsb_exists. eexists. split; [eassumption |]. apply orb_true_iff.
      rewrite !member_true, !in_map_iff. destruct found as [| [| []]]; [left | right];
        exists owed; now rewrite filter_In, decided_true.
    Qed.

    Lemma late_is_blamed trace position owed now :
      well_formed founding = true -> In trace traces ->
      In owed (duties dialect (ledger_of trace) position) -> Duty.agent owed = agent ->
      status (ledger_of trace) position owed None [] = LATE ->
      defaulted dialect founding traces agent now = true.
    Proof.
      intros sound audited owes own late.
      destruct (some_branch trace audited) as (branch & ? & [rest more]%starts_means).
      apply (default_is_found branch position owed); try assumption; unfold Blame.ledger_of in *;
        rewrite more.
      - rewrite extend_app. destruct (owed_was_chosen dialect _ _ _ (ex_intro _ _ (ex_intro _ _
          (conj sound eq_refl))) owes) as (_ & -> & _). assumption.
      - left. unfold status in *. destruct (fulfilment _ _ _) as [done |] eqn:found in late; [| easy].
        destruct (fulfilment_stays _ _ _ rest _ _ _ found) as [_ ->]. cbn in late.
        destruct (Z.leb_spec (Fulfilled.date done) (Duty.due owed)); [easy |].
        destruct (_ <=? _)%Z eqn:early; [| reflexivity].
        apply Z.leb_le in early. rewrite latest_below in early. specialize (early _ (in_eq _ _)). lia.
    Qed.

    Lemma overdue_is_blamed trace position owed now :
      In trace traces -> (forall other, In other traces -> starts other trace = true) ->
      In owed (duties dialect (ledger_of trace) position) -> Duty.agent owed = agent ->
      status (ledger_of trace) position owed now [] = OVERDUE ->
      defaulted dialect founding traces agent now = true.
    Proof.
      intros audited all owes own overdue. apply (default_is_found trace position owed); trivial.
      - apply filter_In. rewrite is_undisputed, andb_true_r. split; [assumption |].
        apply forallb_forall. intros other ->%all. apply orb_true_r.
      - right. left. unfold is_whole. rewrite (proj2 (forallb_forall _ _) all), orb_true_r.
        unfold status in *. destruct (fulfilment _ _ _); [now destruct (_ <=? _)%Z in overdue | easy].
    Qed.
  End Complete.

  Variables (addressing : Addressing Agent (Copy M)) (keys : list Key).
  Variables (history : list (Entry Agent M F)) (now : option Z).
  Hypothesis no_impostor : forall trace since roster key,
    In trace traces -> In (since, roster) (rosters (ledger_of trace)) ->
    In (agent, key) (members roster) -> In key keys \/ disputed key = true.
  Hypothesis honest : forall trace claim,
    In trace traces -> In claim (claims trace) ->
    In (key claim) keys -> system claim = Roster.system founding ->
    follows_rules dialect founding history (content claim) = true.
  Hypothesis careful : diligent dialect founding addressing traces agent keys history now.

  (** Whatever passes for the agent's, at any position of a branch, is its own. *)
  Lemma own_key {T} branch start rest (signed : Signed T) :
    In branch branches -> shown (content branch) = start ++ rest ->
    vouches (after start) agent signed = true ->
    In (key signed) keys /\ system signed = Roster.system founding.
  Proof.
    intros [audited [_ sure]%andb_true_iff]%filter_In parts.
    intros [[here ([since roster] & listed & given)%existsb_exists]%andb_true_iff _]%andb_true_iff.
    read_out. rewrite (proj1 (founders_stay _ _ _)) in here. split; [| assumption].
    assert (kept : In (since, roster) (rosters (ledger_of branch))).
    { unfold Blame.ledger_of. rewrite parts, extend_app.
      edestruct (history_keeps dialect) as [[more ->]]. auto with datatypes. }
    destruct (no_impostor _ _ _ _ audited kept given) as [| doubt]; [assumption |].
    apply (proj1 (forallb_forall _ _) sure) in kept.
    apply (proj1 (forallb_forall _ _) kept) in given. now rewrite doubt, equal_refl in given.
  Qed.

  Lemma own_key_at {T} branch trace position (signed : Signed T) :
    In branch branches -> starts trace branch = true ->
    vouches (rewound dialect (ledger_of trace) position) agent signed = true ->
    In (key signed) keys /\ system signed = Roster.system founding.
  Proof.
    intros listed [rest more]%starts_means. unfold Blame.ledger_of. rewrite rewound_history.
    apply (own_key branch _ (skipn position (shown (content trace)) ++ rest) _ listed).
    now rewrite app_assoc, firstn_skipn.
  Qed.

  Lemma no_leak : leaked dialect addressing founding traces agent = false.
  Proof.
    apply none_exists. intros branch listed. apply none_exists. intros trace audited.
    apply none_exists. intros [position signed] kept. apply not_true_is_false. unfold leaked_by.
    intros [? [[_ own]%andb_true_iff leak]%andb_true_iff]%andb_true_iff.
    apply (own_key_at branch) in own as []; trivial.
    now rewrite (signs_no_leak _ _ _ _ _ _ _ _ careful trace position) in leak.
  Qed.

  Lemma no_bad_grounds : misvouched dialect founding traces agent = false.
  Proof.
    apply none_exists. intros branch listed. apply none_exists. intros trace audited.
    apply none_exists. intros [position [copy grounds fact]] kept. apply not_true_is_false.
    cbn [Vouched.copy Vouched.grounds Vouched.fact].
    intros [[[? _]%andb_true_iff own]%andb_true_iff [here wrong]%andb_true_iff]%andb_true_iff.
    apply (own_key_at branch) in own as []; trivial.
    apply (vouches_on_grounds _ _ _ _ _ _ _ _ careful) in kept; trivial.
    unfold Blame.ledger_of in *. rewrite same_grounds in wrong by assumption.
    rewrite same_grounds in kept; [now rewrite kept in wrong |]. unfold grounded in kept. now read_out.
  Qed.

  Section Owed.
    Variables (branch : Trace Agent M F) (action : nat) (owed : Duty Agent F).
    Notation ledger := (ledger_of branch).
    Hypothesis listed : In branch branches.
    Hypothesis owes : In owed (duties dialect ledger action).
    Hypothesis own : Duty.agent owed = agent.

    Lemma audited : In branch traces.
    Proof. now apply filter_In in listed. Qed.

    (** A punctual mark from after the deadline has seen the fulfilment. *)
    Lemma seen_in_time mark rest :
      shown (content branch) = seen mark ++ rest -> punctual dialect ledger agent mark = true ->
      (time mark <= Duty.due owed)%Z \/
      exists done, fulfilment ledger action (Duty.deed owed) = Some done /\
        Fulfilled.position done <= length (seen mark).
    Proof.
      destruct (owed_is_demanded _ _ _ _ owes) as (_ & ? & ? & ? & ? & ? & _ & [entered _]%enactment_is_deed & _).
      intros parts. unfold punctual. cbv zeta.
      replace (rewound dialect ledger (length (seen mark))) with (after (seen mark))
        by (unfold Blame.ledger_of; now rewrite rewound_history, parts, start_of).
      rewrite entries_after, equal_refl. intros all.
      apply (proj1 (forallb_forall _ _) all) in entered.
      apply (proj1 (forallb_forall _ _) entered) in owes as kept. rewrite own, equal_refl in kept.
      apply orb_true_iff in kept as [?%Z.leb_le | kept]; [now left | right].
      destruct (fulfilment (after _) _ _) as [done |] eqn:found; [| easy]. exists done.
      unfold Blame.ledger_of. rewrite parts. now apply (fulfilment_stays _ _ _ rest) in found.
    Qed.

    Section Done.
      Variable done : Fulfilled Agent M F.
      Hypothesis found : fulfilment ledger action (Duty.deed owed) = Some done.

      Lemma early_mark other mark start rest :
        In other traces -> In mark (marks_in dialect other agent) ->
        shown (content branch) = start ++ rest -> vouches (after start) agent mark = true ->
        (exists more, shown (content branch) = seen (content mark) ++ more) ->
        length (seen (content mark)) < Fulfilled.position done ->
        (time (content mark) <= Duty.due owed)%Z.
      Proof.
        intros kept marked parts signed [more recorded] early.
        apply (own_key branch _ rest) in signed as []; trivial.
        destruct (seen_in_time (content mark) more) as [| (first & again & ?)]; trivial.
        - apply (is_punctual _ _ _ _ _ _ _ _ careful branch other); auto using audited.
        - rewrite found in again. injection again as <-. lia.
      Qed.

      Lemma early_claim before entry later (claim : Signed (Claim Agent M F)) mark :
        shown (content branch) = before ++ entry :: later -> In claim (claims branch) ->
        signer (content claim) = agent -> Conduct.mark_of (content claim) = Some mark ->
        on_record (after before) mark = true -> acts (after before) agent claim = true ->
        length before < Fulfilled.position done -> (time mark <= Duty.due owed)%Z.
      Proof.
        intros parts ? by_agent marked [unseen start]%on_record_starts [? _]%andb_true_iff early.
        rewrite entries_after in start.
        apply (early_mark branch (as_claim (fun _ => mark) claim) before (entry :: later));
          auto using audited.
        - apply in_or_app. left. apply in_flat_map. exists claim. split; [assumption |].
          rewrite marked, by_agent, equal_refl. now left.
        - rewrite parts, start, <- app_assoc. eauto.
        - rewrite start, app_length in early. cbn [content]. lia.
      Qed.

      Lemma entry_is_claimed before entry later claim :
        shown (content branch) = before ++ entry :: later ->
        match entry with
        | Does deed => as_claim Did deed = claim
        | Fulfils word => as_claim Declared word = claim
        | _ => False
        end -> In claim (claims branch).
      Proof.
        intros parts ?. right. apply in_or_app. left. apply in_flat_map. exists entry.
        rewrite parts. split; [auto with datatypes | destruct entry; cbn [entered]; now try left].
      Qed.

      Lemma early_date size : forall start rest each,
        length start = size -> shown (content branch) = start ++ rest ->
        In each (fulfilled (after start)) -> Fulfilled.agent each = agent ->
        Fulfilled.position each <= Fulfilled.position done -> (Fulfilled.date each <= Duty.due owed)%Z.
      Proof.
        induction size as [size IH] using lt_wf_ind. intros start rest each <- parts.
        intros (before & word & later & -> & accepted & _ & -> & -> & ->)%fulfilled_was_accepted.
        intros by_agent early. rewrite <- app_assoc in parts. cbn [accepts app] in accepted, parts.
        rewrite by_agent in *. apply latest_below. intros ? [<- | [deed | earlier]%in_app_iff].
        - read_out. apply (early_claim _ _ _ (as_claim Declared word) _ parts); trivial.
          now apply (entry_is_claimed _ _ _ _ parts).
        - apply in_flat_map in deed as ([position signed] & entered & timed).
          apply deed_is_entered in entered as (first & then_ & -> & _ & taken).
          rewrite <- app_assoc in parts. rewrite app_length in early. cbn [accepts app] in taken, parts.
          pose proof (entry_is_claimed _ _ _ _ parts eq_refl) as claimed.
          pose proof (fun mark => early_claim _ _ _ _ mark parts claimed) as below. cbn [content] in below.
          destruct (content signed) as [[doer ? [mark |]] | [doer ? ? ? ? mark]]; try easy;
            (destruct (equal doer agent) as [-> |]; [destruct timed as [<- | []] | easy]);
            cbn [Enactment.mark Write.mark] in taken; read_out; apply below; trivial; lia.
        - apply in_map_iff in earlier as (old & <- & [kept ?%decided_true]%filter_In).
          apply (IH (length before)) with before (Fulfils word :: later ++ rest); trivial.
          + rewrite app_length. simpl. lia.
          + apply fulfilled_was_accepted in kept as (? & ? & ? & -> & _ & _ & _ & -> & _).
            rewrite app_length in early. lia.
      Qed.

      Lemma is_met time : status ledger action owed time (marks_by dialect ledger traces agent) = MET.
      Proof.
        unfold status. rewrite found, (proj2 (Z.leb_le _ _)); [reflexivity |]. apply latest_below.
        intros ? [<- | (? & <- & [signed early%Nat.ltb_lt]%filter_In)%in_map_iff].
        - destruct (fulfilment_means _ _ _ _ found) as (enacted & there & ? & by_actor & _).
          apply (early_date _ (shown (content branch)) [] done eq_refl); auto using app_nil_end.
          rewrite by_actor, <- own.
          destruct (owed_is_demanded _ _ _ _ owes) as (_ & ? & ? & ? & ? & ? & ? & again & demanded).
          rewrite there in again. injection again as ->. apply enactment_is_deed in there as [_ ->].
          apply in_flat_map in demanded as (said & _ & demanded). destruct (duty _ _ _); [| easy].
          destruct (_ == _) eqn:same in demanded; [destruct demanded as [[= _ ->] | []] | easy].
          now read_out.
        - apply in_flat_map in signed
            as (other & ? & (mark & <- & [? [here good]%andb_true_iff]%filter_In)%in_map_iff).
          unfold at_mark, Blame.ledger_of in good. rewrite marked_history in good by assumption.
          apply on_record_starts in here as [more parts]. unfold Blame.ledger_of in parts.
          rewrite entries_after in parts. eapply early_mark; eauto.
      Qed.
    End Done.

    Lemma whole_is_current time :
      now = Some time -> is_whole dialect founding traces branch agent = true ->
      exists rest, shown (content branch) = history ++ rest.
    Proof.
      intros [(latest & shows & <-) _]%(is_current _ _ _ _ _ _ _ _ careful) whole. apply starts_means.
      apply orb_true_iff in whole as [[_ sealed]%andb_true_iff | all];
        [| now apply (proj1 (forallb_forall _ _) all)].
      apply (own_key branch _ [] _ listed (app_nil_end _)) in sealed as [].
      destruct (proj1 (filter_In _ _ _) listed) as [? [tip _]%andb_true_iff].
      apply (proj1 (forallb_forall _ _) tip) in shows.
      assert (follows_rules dialect founding (shown (content latest)) (Kept (content branch)) = true)
        as [fitting _]%andb_true_iff by (apply (honest branch (as_claim Kept branch)); now try left).
      unfold starts at 1 in shows. now rewrite fitting in shows.
    Qed.

    Lemma not_in_default :
      let time := if is_whole dialect founding traces branch agent then now else None in
      In (status ledger action owed time (marks_by dialect ledger traces agent)) [MET; OPEN].
    Proof.
      destruct (fulfilment ledger action (Duty.deed owed)) as [done |] eqn:found.
      { left. symmetry. now apply (is_met done). }
      right. left. unfold status. rewrite found.
      pose proof whole_is_current as current. pose proof (is_current _ _ _ _ _ _ _ _ careful) as kept.
      destruct (is_whole _ _ _ _ _), now as [time |] in current, kept |- *; trivial.
      destruct (current time) as [rest parts], (kept time) as [_ in_time]; trivial.
      destruct (seen_in_time {| seen := history; time := Z.succ time |} rest)
        as [early | (? & ? & _)]; auto using audited; [| congruence].
      cbn in early. now destruct (Z.leb_spec (Duty.due owed) time); [lia |].
    Qed.
  End Owed.

  Lemma no_default : defaulted dialect founding traces agent now = false.
  Proof.
    apply none_exists. intros branch listed. apply none_exists. intros [action ?] _.
    apply orb_false_iff. split; apply member_false;
      intros (owed & wrong & [owes own%decided_true]%filter_In)%in_map_iff;
      destruct (not_in_default branch action owed listed owes own) as [| [| []]]; congruence.
  Qed.

  Lemma is_wholly_clear : blamed dialect addressing founding traces agent now = false.
  Proof.
    unfold blamed. now rewrite (is_clear dialect founding traces agent keys history), no_default,
      no_leak, no_bad_grounds.
  Qed.
End Branches.

Lemma both_clear {Agent M P F A} `{Equality Agent} `{Equality M} `{Equality F}
    `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}
    (dialect : Dialect Agent M P F A) founding traces agent keys history :
  (forall trace since roster key,
     In trace traces -> In (since, roster) (rosters (ledger_of dialect founding trace)) ->
     In (agent, key) (members roster) ->
     In key keys \/ disputed dialect founding traces agent key = true) ->
  (forall trace claim,
     In trace traces -> In claim (claims trace) ->
     In (key claim) keys -> system claim = Roster.system founding ->
     follows_rules dialect founding history (content claim) = true) ->
  blames dialect founding traces agent = false /\
  forall addressing now, diligent dialect founding addressing traces agent keys history now ->
    blamed dialect addressing founding traces agent now = false.
Proof.
  intros own honest. split; [exact (is_clear _ _ _ _ _ _ own honest) |].
  intros addressing now. exact (is_wholly_clear _ _ _ _ _ _ _ _ own honest).
Qed.
