(** An auditor asks of each claim what its signer had to ask, of the same entries. *)

From Coq Require Import Lia.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct.Ledger Require Import Receipts Conduct Blame.
From JustAct.Proofs Require Import Lists Histories Finality.
From JustAct Require Framework.Ontology Runtime.Configs.

Lemma none_exists {T} (test : T -> bool) items :
  (forall item, In item items -> test item = false) -> existsb test items = false.
Proof. intros none. apply not_true_is_false. intros (item & ?%none & ?)%existsb_exists. congruence.
Qed.

Section Innocence.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variables (dialect : Dialect Agent M P F A) (founding : Roster Agent).
  Variables (traces : list (Trace Agent M F)) (agent : Agent).
  Notation after := (extend dialect (founded founding)).
  Notation ledger_of := (ledger_of dialect founding).
  Notation disputed := (disputed dialect founding traces agent).

  Lemma founders_stay history :
    Roster.system (current (after history)) = Roster.system founding /\
    enforcing (current (after history)) = enforcing founding.
  Proof.
    split; [| apply (history_keeps dialect (founded founding) history)].
    apply extend_keeps; [| reflexivity]. intros ledger entry <-.
    destruct (roster_after dialect ledger entry) as [same | (new & _ & -> & follows)].
    - unfold current. now rewrite same.
    - unfold may_follow in follows. now read_out.
  Qed.

  Lemma convicted trace :
    In trace traces ->
    (exists position deed, In (position, deed) (deeds (ledger_of trace)) /\
       disputed (key deed) = false /\
       actor_at_fault dialect (ledger_of trace) position agent = true) \/
    (exists other receipt, In other traces /\ In receipt (receipts (content other)) /\
       holder_of (content receipt) = agent /\ disputed (key receipt) = false /\
       holder_at_fault dialect (ledger_of trace) receipt = true) ->
    blames dialect founding traces agent = true.
  Proof.
    intros audited fault. apply orb_true_iff. right. apply existsb_exists. exists trace.
    split; [assumption |]. cbv zeta. rewrite !orb_true_iff, !existsb_exists.
    destruct fault as
      [(position & deed & ? & sure & fault) | (other & receipt & ? & ? & own & sure & fault)].
    - left. right. exists (position, deed). now rewrite fault, sure.
    - right. exists receipt. split; [apply in_flat_map; eauto |].
      unfold holder_of in own. now rewrite own, fault, sure, equal_refl.
  Qed.

  Lemma actor_is_blamed trace position signed :
    In trace traces -> enactment_at (ledger_of trace) position = Some signed ->
    Enactment.actor (content signed) = agent -> Enactment.mark (content signed) <> None ->
    was_permitted dialect (ledger_of trace) position = false ->
    lapsed dialect (ledger_of trace) position = false -> disputed (key signed) = false ->
    blames dialect founding traces agent = true.
  Proof.
    intros audited found own marked prohibited in_time sure. apply (convicted trace audited).
    left. exists position. eexists. split; [apply (enactment_is_deed _ _ _ found) |]. split.
    - exact sure.
    - unfold actor_at_fault. rewrite found, prohibited, in_time, <- own.
      destruct signed as [? ? [? ? [|]]]; [cbn; now rewrite equal_refl | easy].
  Qed.

  Lemma holder_is_blamed trace other receipt :
    In trace traces -> In other traces -> In receipt (receipts (content other)) ->
    holder_of (content receipt) = agent -> attested dialect (ledger_of trace) receipt = true ->
    Receipt.contents (content receipt) <> None -> enforcing founding = true ->
    justified_at dialect (ledger_of trace) (content (Receipt.request (content receipt)))
      (Receipt.mark (content receipt)) = false ->
    disputed (key receipt) = false ->
    blames dialect founding traces agent = true.
  Proof.
    intros audited ? ? ? signed served mode unjustified sure. apply (convicted trace audited).
    right. exists other, receipt. repeat split; try assumption.
    unfold holder_at_fault, may_answer, serves, allows. unfold justified_at in unjustified.
    rewrite signed, unjustified, (proj2 (decided_false _) served). unfold at_mark, Blame.ledger_of.
    now rewrite rewound_history, (proj2 (founders_stay _)), mode, andb_false_r.
  Qed.

  Lemma unconsented_is_blamed trace other receipt :
    let there := at_mark dialect (ledger_of trace) (Receipt.mark (content receipt)) in
    In trace traces -> In other traces -> In receipt (receipts (content other)) ->
    holder_of (content receipt) = agent -> attested dialect (ledger_of trace) receipt = true ->
    Receipt.contents (content receipt) <> None ->
    consented dialect there (content receipt) = false -> disputed (key receipt) = false ->
    blames dialect founding traces agent = true.
  Proof.
    intros there audited ? ? ? signed served unconsented sure. apply (convicted trace audited).
    right. exists other, receipt. repeat split; try assumption. unfold holder_at_fault, may_answer.
    fold there. now rewrite signed, unconsented, (proj2 (decided_false _) served), andb_false_r.
  Qed.

  (** A key that a branch gives, and that the agent's own sealed branch does not, is disputed. *)
  Lemma disowned own trace since roster key :
    In own traces -> keeper (content own) = agent -> vouches (ledger_of own) agent own = true ->
    In trace traces -> In (since, roster) (rosters (ledger_of trace)) ->
    In (agent, key) (members roster) ->
    fits (Kept (content own)) (shown (content trace)) = false ->
    fits (Kept (content trace)) (shown (content own)) = false ->
    (exists since roster,
       In (since, roster) (rosters (ledger_of own)) /\ In (agent, key) (members roster)) \/
    disputed key = true.
  Proof.
    intros ? kept sealed ? ? ? one other. destruct (gave (ledger_of own) agent key) eqn:given.
    - left. apply existsb_exists in given as ([at_ listing] & ? & ?). read_out. eauto.
    - right. apply existsb_exists. exists own. split; [assumption |].
      apply existsb_exists. exists trace. split; [assumption |]. unfold speaks_against.
      rewrite given, one, other, kept, sealed, equal_refl. cbn [negb orb andb].
      rewrite !andb_true_r. apply existsb_exists. exists (since, roster).
      split; [assumption | now apply decided_true].
  Qed.

  Variables (keys : list Key) (history : list (Entry Agent M F)).
  Hypothesis no_impostor : forall trace since roster key,
    In trace traces -> In (since, roster) (rosters (ledger_of trace)) ->
    In (agent, key) (members roster) -> In key keys \/ disputed key = true.
  Hypothesis honest : forall trace claim,
    In trace traces -> In claim (claims trace) ->
    In (key claim) keys -> system claim = Roster.system founding ->
    follows_rules dialect founding history (content claim) = true.

  (** Whatever passes for the agent's, at any position of any trace, follows the rules. *)
  Lemma own_claim trace position other claim :
    In trace traces -> In other traces -> In claim (claims other) ->
    vouches (rewound dialect (ledger_of trace) position) agent claim = true ->
    disputed (key claim) = false ->
    follows_rules dialect founding history (content claim) = true.
  Proof.
    intros audited ? ?. unfold Blame.ledger_of, vouches. rewrite rewound_history.
    intros [[here ([since roster] & listed & ?)%existsb_exists]%andb_true_iff _]%andb_true_iff.
    intros sure. read_out. rewrite (proj1 (founders_stay _)) in here. apply (honest other); try assumption.
    destruct (no_impostor trace since roster (key claim)); try assumption; [| congruence].
    unfold Blame.ledger_of.
    rewrite <- (firstn_skipn position (shown _)), extend_app.
    edestruct (history_keeps dialect) as [[more ->]]. auto with datatypes.
  Qed.

  Lemma own_deed trace position signed :
    In trace traces -> In (position, signed) (deeds (ledger_of trace)) ->
    signer (Did (content signed)) = agent -> disputed (key signed) = false ->
    follows_rules dialect founding history (Did (content signed)) = true /\
    rewound dialect (ledger_of trace) (length (had_seen (Did (content signed)))) =
    after (had_seen (Did (content signed))).
  Proof.
    intros audited done own sure.
    pose proof (fun at_ => own_claim trace at_ trace (as_claim Did signed)) as mine.
    unfold Blame.ledger_of in *.
    destruct (deeds_extend dialect (shown (content trace)) (founded founding))
      as (more & all & placed).
    rewrite all in done. apply placed in done as (before & later & parts & _ & accepted).
    assert (vouches (after before) agent signed = true /\
            exists unseen, before = had_seen (Did (content signed)) ++ unseen)
      as (? & unseen & start).
    { rewrite <- own. cbn [accepts] in accepted. unfold acts in accepted.
      destruct (content signed) as [[? ? [mark |]] | [? ? ? ? ? mark]];
        cbn [Enactment.mark Write.mark] in accepted; read_out; (split; [assumption |]);
        [| now exists before |]; destruct (on_record_starts (after before) mark) as [unseen start];
        try assumption; rewrite entries_extend in start; now exists unseen. }
    split.
    - apply (mine (length before)); try assumption.
      + right. apply in_or_app. left. apply in_flat_map. exists (Does signed).
        rewrite parts. cbn [entered]. auto with datatypes.
      + now rewrite rewound_history, parts, firstn_app, Nat.sub_diag, firstn_all, app_nil_r.
    - now rewrite rewound_history, parts, start, <- app_assoc, firstn_app, Nat.sub_diag,
        firstn_all, app_nil_r.
  Qed.

  Lemma one_deed_there trace position one other :
    In (position, one) (deeds (ledger_of trace)) ->
    In (position, other) (deeds (ledger_of trace)) -> one = other.
  Proof.
    unfold Blame.ledger_of.
    destruct (deeds_extend dialect (shown (content trace)) (founded founding))
      as (more & -> & placed).
    intros (before & ? & parts & here & _)%placed (earlier & ? & again & there & _)%placed.
    rewrite parts in again. apply (f_equal (fun all => nth_error all (length before))) in again.
    rewrite !nth_error_app2, Nat.sub_diag in again by lia.
    replace (length before - length earlier) with 0 in again by lia. now injection again.
  Qed.

  Lemma actor_is_clear trace position deed :
    In trace traces -> In (position, deed) (deeds (ledger_of trace)) ->
    disputed (key deed) = false -> actor_at_fault dialect (ledger_of trace) position agent = false.
  Proof.
    intros audited done sure. unfold actor_at_fault, lapsed.
    destruct (enactment_at _ _) as [[? ? [actor ? [mark |]]] |] eqn:found; try reflexivity.
    destruct (equal actor agent) as [own |]; [| reflexivity].
    apply enactment_is_deed in found as [found _].
    rewrite (one_deed_there _ _ _ _ done found) in sure.
    apply own_deed in found as [[_ rules]%andb_true_iff same]; try assumption.
    cbn [content had_seen] in rules, same. rewrite same, rules. now destruct (was_permitted _ _ _).
  Qed.

  Lemma writer_is_clear trace position deed :
    In trace traces -> In (position, deed) (deeds (ledger_of trace)) ->
    disputed (key deed) = false -> writer_at_fault dialect (ledger_of trace) position agent = false.
  Proof.
    intros audited done sure. unfold writer_at_fault, write_lapsed.
    destruct (write_at _ _) as [[writer ? ? ? ? mark] |] eqn:found; [| reflexivity].
    destruct (equal _ agent) as [own |]; [| reflexivity].
    apply write_is_deed in found as (? & ? & found).
    rewrite (one_deed_there _ _ _ _ done found) in sure.
    apply own_deed in found as [[_ rules]%andb_true_iff same]; try assumption.
    cbn [content had_seen] in rules, same. rewrite same, rules.
    now destruct (write_justified _ _ _).
  Qed.

  Lemma holder_is_clear trace other receipt :
    In trace traces -> In other traces -> In receipt (receipts (content other)) ->
    holder_of (content receipt) = agent -> disputed (key receipt) = false ->
    holder_at_fault dialect (ledger_of trace) receipt = false.
  Proof.
    intros audited ? kept own ?. apply not_true_is_false. unfold holder_at_fault, attested, at_mark.
    rewrite own. intros [[here signed]%andb_true_iff wrong]%andb_true_iff.
    apply (own_claim trace _ other (as_claim Answered receipt)), andb_true_iff in signed
      as [_ rules];
      try assumption.
    - unfold Blame.ledger_of in *. rewrite marked_history in wrong by assumption.
      destruct receipt as [? ? []]. cbn [content had_seen Receipt.mark] in *.
      now rewrite rules in wrong.
    - right. rewrite !in_app_iff. right. left. now apply (in_map (as_claim Answered)).
  Qed.

  Lemma reader_is_clear trace other receipt :
    In trace traces -> In other traces -> In receipt (receipts (content other)) ->
    Request.reader (content (Receipt.request (content receipt))) = agent ->
    disputed (key (Receipt.request (content receipt))) = false ->
    reader_at_fault dialect (ledger_of trace) receipt = false.
  Proof.
    intros audited ? kept own ?. apply not_true_is_false.
    unfold reader_at_fault, justified_at, at_mark.
    destruct (Request.mark _) as [mark |] eqn:marked; [rewrite own at 1 | easy].
    intros [[[here _]%andb_true_iff signed]%andb_true_iff wrong]%andb_true_iff.
    apply (own_claim trace _ other (as_claim Asked (Receipt.request (content receipt)))),
      andb_true_iff in signed as [_ rules]; try assumption.
    - cbn [existsb content] in wrong, rules. unfold Blame.ledger_of in *.
      rewrite (marked_history _ _ _ mark) in wrong by assumption.
      destruct (content (Receipt.request _)). cbn in marked. subst mark0.
      cbn [had_seen Request.action Request.reader Request.effect] in wrong, rules.
      rewrite rules in wrong. unfold justified, once_justified, was_permitted in rules.
      destruct (enactment_at _ _); [now destruct (Receipt.contents _) | easy].
    - right. rewrite !in_app_iff, !in_map_iff. eauto.
  Qed.

  Lemma keeper_is_clear trace :
    In trace traces -> keeper (content trace) = agent -> disputed (key trace) = false ->
    keeper_at_fault dialect founding trace = false.
  Proof.
    intros audited own ?. apply not_true_is_false. unfold keeper_at_fault. rewrite own.
    intros [sealed wrong%negb_true_iff%not_true_iff_false]%andb_true_iff.
    apply wrong, forallb_forall.
    assert (follows_rules dialect founding history (Kept (content trace)) =
      true) as [_ rules]%andb_true_iff.
    { apply (own_claim trace (length (shown (content trace))) trace (as_claim Kept trace));
        try assumption; [now left |]. unfold Blame.ledger_of.
        now rewrite rewound_history, firstn_all. }
    intros receipt kept. rewrite forallb_forall in rules. now apply rules, andb_true_iff in kept.
  Qed.

  Lemma placed_is_claimed (trace : Trace Agent M F) position claim :
    In (position, claim) (placed trace) -> In claim (claims trace).
  Proof.
    intros [([? entry] & ?%in_combine_r & (? & [= _ ->] & ?)%in_map_iff)%in_flat_map
           | (signed & ? & found)%in_flat_map]%in_app_iff.
    - right. apply in_or_app. left. apply in_flat_map. eauto.
    - destruct (content signed); try easy; now destruct found as [[= _ <-] |].
  Qed.

  Lemma own_claims_fit claim :
    In claim (claims_by dialect founding traces agent) -> fits claim history = true.
  Proof.
    intros (trace & ? & ([position signed] & <- & [made wanted]%filter_In)%in_map_iff)%in_flat_map.
    apply placed_is_claimed in made.
    apply andb_true_iff in wanted as [[_ own]%andb_true_iff ?%negb_true_iff].
    now apply (own_claim trace _ trace), andb_true_iff in own.
  Qed.

  Lemma is_clear : blames dialect founding traces agent = false.
  Proof.
    apply orb_false_iff. split; apply none_exists.
    - intros one first%own_claims_fit. apply none_exists. intros other second%own_claims_fit.
      apply not_true_is_false. unfold two_histories, fits in *.
      intros [[_ ?]%andb_true_iff wrong]%andb_true_iff.
      read_out. apply wrong. now rewrite <- second, firstn_firstn, Nat.min_l.
    - intros trace audited. cbv zeta. rewrite !none_exists.
      + destruct (equal _ agent); [| reflexivity].
        destruct (disputed _) eqn:?; [now rewrite andb_false_r | now rewrite keeper_is_clear].
      + intros receipt (other & ? & ?)%in_flat_map. apply orb_false_iff.
        split; (destruct (equal _ agent); [| reflexivity]);
          (destruct (disputed _) eqn:?; [apply andb_false_r |]);
          [now rewrite (holder_is_clear trace other) | now rewrite (reader_is_clear trace other)].
      + intros [position deed] ?. destruct (disputed _) eqn:?; [apply andb_false_r |].
        now rewrite (actor_is_clear _ _ deed), (writer_is_clear _ _ deed).
  Qed.
End Innocence.
