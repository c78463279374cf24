(** Where a true [Agent says Fact] can come from. *)

From JustAct Require Import Support.Prelude Slick.Syntax Slick.Safety Slick.Semantics.
From JustAct Require Import Slick.Reflection Runtime.Messages Support.Meaning.
From JustAct Require Import Proofs.Fixpoints Proofs.Bindings Proofs.Consequences Proofs.WellFounded.

Lemma in_extracted messages extracted :
  In extracted (flat_map extract messages) <->
  exists message rule, In message messages /\ In rule (contents message) /\
                       (extracted = rule \/ extracted = reflect_author rule (author message)).
Proof.
  unfold extract. rewrite in_flat_map. setoid_rewrite in_flat_map. simpl. split.
  - intros (message & ? & rule & ?). exists message, rule. intuition.
  - intros (message & rule & ?). exists message. split; [| exists rule]; intuition.
Qed.

Lemma extracted_safe messages :
  (forall message, In message messages -> Forall safe (contents message)) ->
  Forall safe (flat_map extract messages).
Proof.
  setoid_rewrite Forall_forall.
  intros all_safe extracted (message & rule & ? & ? & [-> | ->])%in_extracted.
  - eauto.
  - assert (is_safe : safe rule) by eauto.
    exact (proj2_sig (safe_reflect_author (exist _ rule is_safe) (author message))).
Qed.

Lemma twin_concludes now hopeful trues falses rule speaker agent fact :
  concludes now hopeful trues falses (reflect_author rule speaker) (says agent fact) <->
  agent = speaker /\ concludes now hopeful trues falses rule fact.
Proof.
  unfold concludes. simpl. setoid_rewrite stands_for_says. split.
  - intros (binding & [? ?] & ?). eauto.
  - intros (? & binding & ? & ?). eauto.
Qed.

Lemma authentic bounds now messages :
  let policy := flat_map extract messages in
  let meaning := model policy bounds now in
  Forall safe policy -> valid policy bounds now -> forbids_nested_says policy ->
  forall agent fact,
    true_in meaning (says agent fact) <->
    exists message rule,
      In message messages /\ author message = agent /\ In rule (contents message) /\
      concludes now false (true_in meaning) (false_in meaning) rule fact.
Proof.
  intros policy meaning all_safe is_valid forbidden.
  pose proof (model_supported _ _ _ all_safe (valid_is_within _ _ _ is_valid)) as supported.
  fold meaning in supported.
  assert (reflected : forall message rule fact,
            In message messages -> In rule (contents message) ->
            concludes now false (true_in meaning) (false_in meaning) rule fact ->
            true_in meaning (says (author message) fact)).
  { intros message rule fact ? ? ?. apply supported. exists (reflect_author rule (author message)).
    split; [apply in_extracted; eauto 6 | now apply twin_concludes]. }
  intros agent fact. split; [| intros (message & rule & ? & <- & ? & ?); eauto].
  intros (extracted & origin & concluded)%supported.
  apply in_extracted in origin as (message & rule & carried & written & [-> | ->]).
  - (* A rule that concludes [says] itself has a twin that concludes a nested one. *)
    destruct is_valid. apply (forbidden now (author message) agent fact (true_in meaning));
      [eauto |].
    intros other follows. apply supported. revert follows. now apply follows_monotone.
  - apply twin_concludes in concluded as [-> ?]. eauto 6.
Qed.

(** [Head if Condition.] *)
Definition simple_rule (conclusion condition : Atom) : Rule :=
  {| head := conclusion; body := [{| positive := true; cond := Holds condition |}] |}.

Lemma simple_rule_fires {policy now conclusion condition} {derived : Facts} binding given fact :
  In (simple_rule conclusion condition) policy ->
  subset (follows policy now false derived (fun _ => False)) derived ->
  derived given -> stands_for binding condition given -> stands_for binding conclusion fact ->
  derived fact.
Proof.
  intros listed closed ? ? ?. apply closed. eexists; split; [exact listed |].
  exists binding. split; [assumption |]. intros literal [<- | []]. now exists given.
Qed.
