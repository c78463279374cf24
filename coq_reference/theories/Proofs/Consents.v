(** What it takes for a subject to be seen, and what makes no difference to that. *)

From Coq Require Import ZArith Lia Permutation.
From JustAct.Support Require Import Prelude Trees Tokens Hashes Meaning Past.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses Receipts Blame.
From JustAct.Slick Require Import Syntax Safety Semantics Reflection.
From JustAct.Runtime Require Import Messages Rows.
From JustAct.Proofs Require Import Lists Fixpoints Order Bindings WellFounded Authenticity.
From JustAct.Proofs Require Import Histories Origins.
From JustAct Require Ledger.Dialect.

#[local] Open Scope nat_scope.

Lemma another_said fact author :
  said_by_another fact author = true <-> exists agent said, fact = says agent said /\ agent <> author.
Proof.
  split.
  - destruct fact as [| [| agent [| verb [| said [|]]]]]; try easy. unfold said_by_another.
    intros. read_out. subst. now exists agent, said.
  - intros (agent & said & -> & another%(decided_false (equal agent author))).
    unfold says, said_by_another. now rewrite another, equal_refl.
Qed.

Lemma fact_is_safe fact : safe (fact_rule fact).
Proof. exact (proj2_sig (safe_fact fact)). Qed.

Lemma unknown_is_safe fact : safe (unknown_rule fact).
Proof.
  unfold safe. simpl. rewrite !app_nil_r.
  repeat split; [intros variable hole | intros hole | easy];
    apply in_app_iff in hole as [[? [=]]%fact_leaves | [? [=]]%fact_leaves].
Qed.

Lemma same_map {T U} (f : T -> U) a b : same_members a b -> same_members (map f a) (map f b).
Proof. intros same item. rewrite !in_map_iff. now setoid_rewrite (same _). Qed.

Lemma same_app {T} (a b c d : list T) :
  same_members a b -> same_members c d -> same_members (a ++ c) (b ++ d).
Proof. intros one other item. now rewrite !in_app_iff, (one item), (other item). Qed.

Lemma same_count {T} `{Equality T} (a b : list T) :
  same_members a b -> length (distinct a) = length (distinct b).
Proof.
  intros same. apply Permutation_length, NoDup_Permutation; try apply NoDup_nodup.
  intros item. unfold distinct. now rewrite !nodup_In.
Qed.

Notation facts_of register subject := (map snd (filter (fun each => fst each == subject) register)).

Lemma in_facts (register : list (Fact * Fact)) subject fact :
  In fact (facts_of register subject) <-> In (subject, fact) register.
Proof.
  rewrite in_map_iff. setoid_rewrite filter_In. setoid_rewrite decided_true. split.
  - now intros ([] & <- & ? & <-).
  - now exists (subject, fact).
Qed.

Lemma sight_is_independent limits now one other reader holder asset ours theirs subject :
  let meaning action := model (flat_map extract (payload action)) limits now in
  actor one = actor other -> basis one = basis other ->
  (forall agent said, agent <> author (basis one) ->
     let fact := says agent said in
     (In fact (trues (meaning one)) <-> In fact (trues (meaning other))) /\
     (In fact (unknowns (meaning one)) <-> In fact (unknowns (meaning other)))) ->
  (forall fact, In (subject, fact) ours <-> In (subject, fact) theirs) ->
  sees limits now one reader holder asset ours subject =
  sees limits now other reader holder asset theirs subject.
Proof.
  intros meaning same_actor same_basis same_words same_facts.
  assert (own : same_members (facts_of ours subject) (facts_of theirs subject)).
  { intros fact. now rewrite !in_facts. }
  assert (carried : same_members (carried_over limits now one) (carried_over limits now other)).
  { unfold carried_over. fold (meaning one) (meaning other). rewrite <- same_actor, <- same_basis.
    apply (same_app [_] [_]); [easy |]. apply same_app; apply same_map; intros fact;
      rewrite !filter_In, another_said; split; intros [? (agent & said & -> & another)];
      (split; [now apply (same_words agent said another) | eauto]). }
  assert (truths : same_members (trues (afresh limits now one holder (facts_of ours subject)))
                     (trues (afresh limits now other holder (facts_of theirs subject)))).
  { pose proof (same_app _ _ _ _ carried (same_map (fun f => fact_rule (says holder f)) _ _ own)) as given.
    unfold afresh, says in *. rewrite (same_count _ _ (same_map head _ _ given)), same_basis.
    now apply model_alike, same_app. }
  unfold sees. rewrite !(member_same _ _ truths). clear - own.
  destruct (facts_of ours subject) as [| a], (facts_of theirs subject) as [| b]; trivial; exfalso.
  - apply (own b). now left.
  - apply (own a). now left.
Qed.

Section Afresh.
  Variables (limits : Bounds) (now : Values.Moment) (action : Action).
  Variables (holder : Fact) (facts : list Fact).
  Notation meaning := (afresh limits now action holder facts).
  Notation concluded := (concludes now false (true_in meaning) (false_in meaning)).
  Notation given :=
    (carried_over limits now action ++
     map (fun fact => fact_rule (Node [holder; Word "says"; fact])) facts).
  Hypothesis readable : Forall safe (contents (basis action)).

  Lemma afresh_is_safe : Forall safe (extract (basis action) ++ given).
  Proof.
    apply Forall_app. split.
    - rewrite <- (app_nil_r (extract _)). apply (extracted_safe [_]). now intros ? [<- | []].
    - apply Forall_forall. intros rule [[<- | [listed | listed]%in_app_iff] | listed]%in_app_iff;
        try apply in_map_iff in listed as (? & <- & _); apply fact_is_safe || apply unknown_is_safe.
  Qed.

  Hypothesis no_error : ~ true_in meaning (Word "error").

  Lemma truths_have_origins fact : true_in meaning fact ->
    (exists rule, In rule (extract (basis action)) /\ concluded rule fact) \/
    fact = Node [Word "actor"; actor action] \/
    (exists agent said, fact = says agent said /\ agent <> author (basis action) /\
       truth (flat_map extract (payload action)) fact limits now) \/
    exists said, fact = says holder said /\ In said facts.
  Proof.
    intros holds. assert (small : bound_exceeded meaning = false) by now apply valid_is_within.
    destruct (proj1 (model_supported _ _ _ afresh_is_safe small fact) holds) as (rule & listed & fires).
    apply in_app_iff in listed as [| listed]; [left; now exists rule | right].
    destruct fires as (binding & named & conditions). unfold carried_over in listed.
    apply in_app_iff in listed as [[<- | [listed | listed]%in_app_iff] | listed];
      try apply in_map_iff in listed as (source & <- & listed);
      apply stands_for_itself in named; subst fact.
    - now left.
    - right. left. apply filter_In in listed as [? (agent & said & -> & ?)%another_said]. eauto.
    - exfalso. destruct (conditions _ (or_introl eq_refl)) as (? & ->%stands_for_itself & [untrue _]).
      now apply untrue.
    - right. right. now exists source.
  Qed.

  Lemma sight_is_concluded reader subject asset :
    let sight := Node [reader; Word "sees"; subject; Word "in"; asset] in
    true_in meaning sight -> exists rule, In rule (contents (basis action)) /\ concluded rule sight.
  Proof.
    intros sight [(rule & listed & fires) | [| [(? & ? & ? & _) | (? & ? & _)]]]%truths_have_origins;
      [| discriminate ..].
    apply in_flat_map in listed as (own & ? & [<- | [<- | []]]); [eauto |].
    destruct fires as (binding & named & _).
    do 3 apply stands_for_parts in named as [_ named]. inversion named as [| | | ? ? parts].
    inversion parts.
  Qed.
End Afresh.

Section Served.
  Variables (founding : Roster Fact) (history : list (Entry Fact Message Fact)).
  Notation slick := Dialect.SlickDialect.
  Notation ledger := (extend slick (founded founding) history).

  Lemma withdrawal_is_kept agent tag :
    withdrew slick founding history agent tag -> In (agent, tag) (withdrawn ledger).
  Proof.
    intros (before & signed & later & -> & upgraded & acted & own & named). rewrite extend_app.
    apply (history_keeps slick (History.append slick _ _) later). unfold History.append.
    destruct (accepts slick _ _) eqn:accepted; fields.
    - rewrite own. apply in_app_iff. right. now apply in_map.
    - cbn [accepts] in accepted. rewrite own, upgraded, acted in accepted.
      apply member_true, not_false_iff_true. intros new. apply not_true_iff_false in accepted.
      apply accepted, existsb_exists. exists tag. split; [assumption | now apply negb_true_iff].
  Qed.

  Lemma justified_basis position access now signed :
    edition (current ledger) = 2 -> justified slick ledger position access now = true ->
    enactment_at ledger position = Some signed ->
    let agreement := basis (action_of slick (opening (content signed))) in
    In agreement (agreed ledger) /\ Forall safe (contents agreement).
  Proof.
    unfold justified, stands, permits, legible. intros -> is_justified found.
    rewrite found in is_justified. change (2 == 2) with true in is_justified.
    cbn [copies forallb Entries.readable slick] in is_justified. unfold Dialect.readable in is_justified.
    cbv iota in is_justified. read_out. split.
    - match goal with verdict : Configs.permitted_to_enact _ _ _ |- _ => apply verdict end.
    - apply Forall_forall. intros rule listed.
      match goal with all : forallb _ (contents _) = true |- _ => rewrite forallb_forall in all;
        now apply all, decided_true in listed end.
  Qed.

  Lemma served_rows_are_consented receipt rows subject :
    let asked := content (Receipt.request (content receipt)) in
    let holder := Request.holder asked in
    let reader := Request.reader asked in
    let now := time (Receipt.mark (content receipt)) in
    let limits := bounds (current ledger) in
    well_formed founding = true -> edition (current ledger) = 2 ->
    attested slick ledger receipt = true ->
    seen (Receipt.mark (content receipt)) = history -> Receipt.contents (content receipt) <> None ->
    Receipt.rows (content receipt) = Some rows -> In subject (Selection.subjects rows) ->
    holder_at_fault slick ledger receipt = true \/
    exists signed verb asset facts,
      let action := action_of slick (opening (content signed)) in
      let agreement := basis action in
      let meaning := afresh limits (Some now) action holder facts in
      let concluded := concludes (Some now) false (true_in meaning) (false_in meaning) in
      enactment_at ledger (Request.action asked) = Some signed /\
      Request.effect asked = Node [reader; verb; asset] /\
      justified slick ledger (Request.action asked) (reader, Request.effect asked) now = true /\
      in_force slick founding history agreement /\
      facts <> [] /\
      (forall fact, In fact facts -> exists tag,
         In (Consent.Build_Consent subject fact tag) (Selection.register rows) /\
         ~ withdrew slick founding history holder tag) /\
      (exists rule, In rule (contents agreement) /\
         concluded rule (Node [reader; Word "sees"; subject; Word "in"; asset])) /\
      ~ true_in meaning (Word "error") /\
      forall fact, true_in meaning fact ->
        (exists rule, In rule (extract agreement) /\ concluded rule fact) \/
        fact = Node [Word "actor"; actor action] \/
        (exists agent said, fact = says agent said /\ agent <> author agreement /\
           truth (flat_map extract (payload action)) fact limits (Some now)) \/
        exists said, fact = says holder said /\ In said facts.
  Proof.
    intros asked holder reader now limits sound upgraded is_attested whole gives selected served.
    unfold holder_at_fault, at_mark. rewrite is_attested, whole, rewound_history, firstn_all.
    destruct (may_answer _ _ _) eqn:answered; [right | now left].
    apply orb_true_iff in answered as [?%decided_true | [_ fine]%andb_true_iff]; [easy |].
    unfold consented in fine. fold asked now in fine. rewrite selected in fine.
    destruct (enactment_at _ _) as [signed |] eqn:found; [| easy].
    apply andb_true_iff in fine as [is_justified all]. rewrite forallb_forall in all.
    destruct (justified_basis _ _ _ _ upgraded is_justified found) as [based readable].
    assert (exists verb asset, Request.effect asked = Node [reader; verb; asset]) as (verb & asset & effect).
    { apply andb_true_iff in is_justified as [[_ had]%andb_true_iff _]. unfold had_effect in had.
      rewrite found in had. destruct signed. apply andb_true_iff in had as [_ had%decided_true].
      destruct had as [? ?]. match goal with it : Ontology.affects _ _ _ |- _ =>
        destruct it as (verb & asset & _ & ?); now exists verb, asset end. }
    specialize (all _ served). cbn [Entries.sees slick] in all. rewrite effect in all.
    rename all into is_seen. unfold Dialect.sees, sees in is_seen.
    set (facts := facts_of _ subject) in is_seen. exists signed, verb, asset, facts.
    assert (facts <> []) by now destruct facts.
    destruct facts eqn:listed in is_seen; [easy |]. rewrite <- listed in is_seen.
    apply andb_true_iff in is_seen as [sight%member_true no_error%negb_true_iff%member_false].
    cbv zeta. repeat apply conj; try solve [trivial | now apply agreed_is_in_force].
    - intros fact ([] & [= <- <-] & [? kept%negb_true_iff%member_false]%filter_In)%in_facts%in_map_iff.
      eexists. split; [eassumption |]. now intros ?%withdrawal_is_kept.
    - now apply sight_is_concluded.
    - now apply truths_have_origins.
  Qed.
End Served.
