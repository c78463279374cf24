(** Every result, stated in full. The long proofs are in [Proofs/].

    The example [<name>_premises] shows that the premises of a theorem can hold together. The
    examples speak of one small run, defined in [Support.Sample]. *)

From JustAct.Support Require Import Prelude Trees Meaning Plain Sample.
From JustAct.Slick Require Import Syntax Safety Matching Values Comparisons Semantics Reflection.
From JustAct.Runtime Require Import Configs Messages Updates.
From JustAct.Framework Require Import Ontology Growth Effects Permission.
From JustAct.Framework Require Operators.
From JustAct.Proofs Require Import Lists Fixpoints Order WellFounded Authenticity Runs Decisions.
From JustAct.Proofs Require Import Timeless.

(** A theorem in a section may use only those of its parameters that its statement mentions. *)
#[local] Set Default Proof Using "Type".

#[local] Notation slick := (Slick DEFAULT_BOUNDS None).
#[local] Notation SlickConfig := (Configs.Config Messages.Action Message).
#[local] Ltac compute_with decision := apply (by_running decision); vm_compute; reflexivity.

(** * The framework

    For any agents, messages, policies, facts, actions and configurations, and any language. *)

Section Framework.
  Context {Agent M P F A C : Type} `{Action A Agent M} `{Config C A M}.
  Variable language : Language Agent M P F.
  Implicit Types (config before between after : C) (action : A).

  (** Every configuration grows to itself. *)
  Theorem growing_refl : forall config, growing config config.
  Proof. now split. Qed.

  (** Growth is transitive. *)
  Theorem growing_trans : forall before between after,
    growing before between -> growing between after -> growing before after.
  Proof. intros ? ? ? [? ?] [? ?]. split; auto. Qed.

  Example growing_trans_premises : growing ready acted /\ growing acted withdrawn.
  Proof. split; apply reconfigure_grows. Qed.

  (** Enacted effects stay enacted. *)
  Theorem growing_preserves_enacted_effect : forall before after effect,
    growing before after ->
    enacted_effect language before effect -> enacted_effect language after effect.
  Proof. intros ? ? ? [_ kept] (action & ? & ?). exists action. auto. Qed.

  Example growing_preserves_enacted_effect_premises :
    growing acted withdrawn /\ enacted_effect slick acted bob_reads.
  Proof.
    split; [apply reconfigure_grows |]. exists bob_acts. split; [now left | split].
    - compute_with (in_dec equal (snd bob_reads) (eval bobs_policy DEFAULT_BOUNDS None)).
    - exists (Word "reads"), (Word "data"). simpl. auto.
  Qed.

  (** Sourced actions stay sourced. *)
  Theorem growing_preserves_sourced : forall before after action,
    growing before after -> sourced before action -> sourced after action.
  Proof. intros ? ? ? [kept _] ? ? ?. auto. Qed.

  Example growing_preserves_sourced_premises : growing acted withdrawn /\ sourced acted bob_acts.
  Proof. split; [apply reconfigure_grows | intros message; simpl; tauto]. Qed.

  (** A based action holds some agreement. *)
  Theorem based_implies_weak_based : forall config action,
    based config action -> weak_based config action.
  Proof. intros ? action ?. now exists (basis action). Qed.

  Example based_implies_weak_based_premises : based ready bob_acts.
  Proof. split; now left. Qed.

  (** A permitted action stays permitted while it is based. *)
  Theorem prospection : forall before after action,
    growing before after -> permitted language before action -> based after action ->
    permitted language after action.
  Proof. unfold permitted. intuition eauto using growing_preserves_sourced. Qed.

  Example prospection_premises :
    let later := reconfigure acted (Configs.Agree [amy_trusts_bob; agreement]) in
    growing acted later /\ permitted slick acted bob_acts /\ based later bob_acts.
  Proof.
    split; [apply reconfigure_grows | split; [split; [| split] |]].
    - compute_with (decide_valid_act DEFAULT_BOUNDS None bob_acts).
    - apply growing_preserves_sourced_premises.
    - split; now left.
    - split; simpl; auto.
  Qed.

  (** Deciding the three criteria decides permission. *)
  Theorem decide_via : forall config action,
    Decision (sourced config action) -> Decision (based config action) ->
    Decision (valid_act language action) ->
    Decision (permitted language config action).
  Proof. intros. apply decide_and; [| apply decide_and]; assumption. Defined.

  Example decide_via_premises :
    Decision (sourced acted bob_acts) * Decision (based acted bob_acts) *
    Decision (valid_act slick bob_acts).
  Proof.
    split; [split |]; [apply decide_sourced | apply decide_based | apply decide_valid_act].
  Qed.

  (** Deciding [stated] decides [sourced]. *)
  Theorem dec_sourced : forall config action,
    (forall message, Decision (stated config message)) -> Decision (sourced config action).
  Proof. intros ? ? decide_stated. apply (decide_all decide_stated). Defined.

  Example dec_sourced_premises : forall message, Decision (stated acted message).
  Proof. intros message. apply (in_dec equal). Qed.
End Framework.

(** Growth can end [based]. The witness is Bob's action once its agreement is withdrawn. *)
Theorem growing_may_lose_based :
  exists (before after : SlickConfig) (action : Messages.Action),
    growing before after /\ based before action /\ ~ based after action.
Proof.
  exists acted, withdrawn, bob_acts.
  split; [apply reconfigure_grows | split; [split; now left | intros [_ []]]].
Qed.

(** * Slick's syntax *)

(** Safety is decided. *)
Theorem dec_safe : forall rule, Decision (safe rule).
Proof. exact decide_safe. Defined.

(** A fact is a safe rule. *)
Theorem fact_rule_safe : forall fact, safe (fact_rule fact).
Proof. exact (fun fact => proj2_sig (safe_fact fact)). Qed.

(** Reflecting the author keeps a rule safe. *)
Theorem reflect_safe : forall rule agent, safe rule -> safe (reflect_author rule agent).
Proof. exact (fun rule agent ok => proj2_sig (safe_reflect_author (exist _ rule ok) agent)). Qed.

Example reflect_safe_premises : safe the_trusted_read.
Proof. compute_with (dec_safe the_trusted_read). Qed.

(** * The runtime

    For any kind of message and action. *)

Section Runtime.
  Context {Agent M P F A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} {comparable : Equality M}.
  Variables (language : Language Agent M P F) (author : M -> Agent).
  Implicit Types (config : Configs.Config A M) (action : A) (before after : System Agent A M).

  (** Agreement is decided. *)
  Theorem dec_agreed : forall config message, Decision (agreed config message).
  Proof using comparable. intros. apply (in_dec equal). Defined.

  (** An enacted action's messages are stated. *)
  Theorem enacted_stated : forall config action message,
    enacted config action -> In message (payload action) -> stated config message.
  Proof. intros ? action **. apply in_app_iff. right. apply in_flat_map. now exists action. Qed.

  Example enacted_stated_premises : enacted acted bob_acts /\ In agreement (payload bob_acts).
  Proof. split; now left. Qed.

  (** An enacted action is sourced. *)
  Theorem enacted_sourced : forall config action, enacted config action -> sourced config action.
  Proof. intros ? ? ? ?. now apply enacted_stated. Qed.

  Example enacted_sourced_premises : enacted acted bob_acts.
  Proof. now left. Qed.

  (** Every reconfiguration grows. *)
  Theorem reconfigs_grow : forall config change, growing config (reconfigure config change).
  Proof. exact reconfigure_grows. Qed.

  (** In every system that can be reached, views hold only stated messages. *)
  Theorem reachable_implies_accurate : forall updates after,
    chain author initial updates = Some after -> accurate after.
  Proof.
    intros updates after reached.
    now apply (chain_keeps author accurate (step_keeps_accurate author) _ _ _ reached).
  Qed.

  Example reachable_implies_accurate_premises :
    option_map config (chain Messages.author initial run) = Some acted.
  Proof. vm_compute. reflexivity. Qed.

  (** Every chain of updates grows. *)
  Theorem updates_grow : forall before updates after,
    chain author before updates = Some after -> growing (config before) (config after).
  Proof.
    intros before updates after reached. generalize (growing_refl (config before)). revert reached.
    apply (chain_keeps author (fun system => growing (config before) (config system))).
    intros system update next stepped%step_grows so_far. exact (growing_trans _ _ _ so_far stepped).
  Qed.

  Example updates_grow_premises :
    option_map config (chain Messages.author {| config := acted; views := [] |} [Agree []]) =
    Some withdrawn.
  Proof. reflexivity. Qed.

  (** An action permitted to be enacted is permitted once it is. *)
  Theorem permitted_to_enact_is_permitted : forall config action,
    permitted_to_enact language config action ->
    permitted language (reconfigure config (Configs.Enact action)) action.
  Proof.
    intros [actions statements agreements] action (? & _ & ?). split; [| split]; try assumption.
    apply enacted_sourced. simpl. auto with datatypes.
  Qed.

  Example permitted_to_enact_is_permitted_premises : permitted_to_enact slick ready bob_acts.
  Proof. compute_with (decide_permitted_to_enact DEFAULT_BOUNDS None ready bob_acts). Qed.
End Runtime.

(** * Slick in the runtime

    For any bounds, at any moment. *)

(** A payload holds its basis. *)
Theorem payloads_contain_bases : forall action : Messages.Action,
  In (basis action) (payload action).
Proof. now left. Qed.

(** Validity is decided. *)
Theorem dec_valid : forall policy bounds now, Decision (Semantics.valid policy bounds now).
Proof. exact decide_valid. Defined.

(** The listed effects are exactly the action's effects. *)
Theorem enum_effects_of : forall bounds now action effect,
  In effect (effects bounds now action) <-> effect_of (Slick bounds now) action effect.
Proof.
  intros bounds now action [agent fact]. unfold effects. rewrite in_flat_map. split.
  - intros ([| [| subject [| verb [| asset [|]]]]] & is_true & found); try contradiction.
    destruct (member _ verb) eqn:access; [destruct found as [[= <- <-] | []] | contradiction].
    apply member_true in access. split; [exact is_true | now exists verb, asset].
  - intros (is_true & verb & asset & access%member_true & ->).
    eexists; split; [exact is_true |]. cbv beta iota. rewrite access. now left.
Qed.

(** Permission of an enacted action is decided. *)
Theorem dec_permitted : forall bounds now (config : SlickConfig) action,
  enacted config action -> Decision (permitted (Slick bounds now) config action).
Proof.
  intros.
  apply decide_via; [left; now apply enacted_sourced | apply decide_based | apply dec_valid].
Defined.

Example dec_permitted_premises : enacted withdrawn bob_acts.
Proof. now left. Qed.

(** So the runtime supplies the two operators that the framework asks for. *)
Definition slick_operators bounds now
    : Operators.Operators Messages.Action SlickConfig (Slick bounds now) := {|
  Operators.enum_effects_of action :=
    exist _ (effects bounds now action) (enum_effects_of bounds now action);
  Operators.dec_permitted := dec_permitted bounds now;
|}.

(** * What a policy means

    For any bounds, at any moment. [Support.Meaning] defines [follows], [concludes] and [Gamma]. *)

(** Neither loop of [Semantics] runs out of fuel, even on unsafe rules. *)
Theorem fuel_suffices : forall policy bounds now,
  (forall assumed hopeful,
     loop (fuel bounds) (gamma_turn policy assumed bounds now hopeful) [] <> None) /\
  match gamma policy (fun _ => true) bounds now false with
  | Some under => loop (fuel bounds) (model_turn policy bounds now) under <> None
  | None => True
  end.
Proof.
  intros. split.
  - intros assumed hopeful.
    now destruct (gamma_ends policy bounds now hopeful assumed) as (? & -> & _).
  - destruct (gamma _ _ _ _ _) eqn:first; [| trivial].
    now destruct (model_ends _ _ _ _ (first_estimate _ _ _ _ first)) as (? & -> & _).
Qed.

(** Order and repetition of rules change nothing, the bound included. *)
Theorem eval_order_independent : forall (one other : Policy) bounds now,
  (forall rule, In rule one <-> In rule other) ->
  (forall fact, In fact (eval one bounds now) <-> In fact (eval other bounds now)) /\
  (forall fact,
     In fact (unknowns (model one bounds now)) <-> In fact (unknowns (model other bounds now))) /\
  bound_exceeded (model one bounds now) = bound_exceeded (model other bounds now).
Proof. exact model_alike. Qed.

Example eval_order_independent_premises : forall rule,
  In rule [the_trusted_read; paradox] <-> In rule [paradox; the_trusted_read; paradox].
Proof. simpl. tauto. Qed.

(** Within the bound, the truths are exactly the heads of rule instances whose conditions hold in
    the three-valued model: a negated condition holds when its fact is neither true nor unknown,
    and a comparison when it is true. *)
Theorem eval_supported : forall policy bounds now,
  let meaning := model policy bounds now in
  Forall safe policy -> bound_exceeded meaning = false ->
  forall fact,
    In fact (eval policy bounds now) <->
    exists rule binding,
      In rule policy /\
      stands_for binding (head rule) fact /\
      forall literal, In literal (body rule) ->
        condition_holds now false (true_in meaning) (false_in meaning) binding literal.
Proof.
  intros policy bounds now meaning all_safe small fact.
  etransitivity; [apply (model_supported _ _ _ all_safe small) |]. split.
  - intros (rule & ? & binding & ?). eauto.
  - intros (rule & binding & ? & ?). exists rule. split; [| exists binding]; assumption.
Qed.

Example eval_supported_premises :
  Forall safe bobs_policy /\ bound_exceeded (model bobs_policy DEFAULT_BOUNDS None) = false.
Proof. split; [compute_with (Forall_dec safe dec_safe bobs_policy) | vm_compute; reflexivity]. Qed.

(** Within the bound, the model is the well-founded one. Being supported is weaker: it would let
    [p if p.] make [p] true. *)
Theorem eval_is_well_founded : forall policy bounds now,
  Forall safe policy -> bound_exceeded (model policy bounds now) = false ->
  forall fact,
    (In fact (eval policy bounds now) <-> well_founded_truths policy now fact) /\
    (In fact (unknowns (model policy bounds now)) <->
     Gamma policy now true (well_founded_truths policy now) fact /\
     ~ well_founded_truths policy now fact).
Proof. exact model_well_founded. Qed.

Example eval_is_well_founded_premises :
  Forall safe bobs_policy /\ bound_exceeded (model bobs_policy DEFAULT_BOUNDS None) = false.
Proof. exact eval_supported_premises. Qed.

(** The bound is a property of the policy: it is met exactly when Γ(Γ(⊤)) is within it. *)
Theorem bound_is_exact : forall policy bounds now,
  Forall safe policy ->
  (bound_exceeded (model policy bounds now) = false <->
   exists largest,
     NoDup largest /\
     (forall fact, In fact largest <->
                   Gamma policy now true (Gamma policy now false everything) fact) /\
     within bounds largest = true).
Proof. exact model_bound. Qed.

Example bound_is_exact_premises :
  Forall safe bobs_policy /\
  model bobs_policy {| Syntax.facts := 3; Syntax.depth := 100; Syntax.leaves := 100 |} None =
  EXCEEDED.
Proof. split; [apply eval_supported_premises | vm_compute; reflexivity]. Qed.

(** A policy with no [now] in a comparison has one model at all times, and one with no comparison
    the model that it had before there were any. *)
Theorem timeless_without_now : forall policy bounds now,
  (~ timed policy -> forall later, model policy bounds now = model policy bounds later) /\
  ((forall rule, In rule policy -> comparisons (body rule) true = []) ->
   model policy bounds now = plain_model policy bounds).
Proof. split; auto using model_timeless, model_plain. Qed.

Example timeless_without_now_premises :
  ~ timed [enough_patients] /\
  forall rule, In rule bobs_policy -> comparisons (body rule) true = [].
Proof.
  split.
  - intros (rule & comparison & [<- | []] & [<- | []] & [| [| []]]); discriminate.
  - compute_with (decide_all (fun rule => equal (comparisons (body rule) true) []) bobs_policy).
Qed.

(** With [now], the moment matters. A mistyped date grants nothing, even through [not]. *)
Example leave_runs_out :
  let granted until now := eval (leave_until until) DEFAULT_BOUNDS now in
  Forall safe (leave_until "2027-12-31") /\
  In (Word "granted") (granted "2027-12-31" in_1970) /\
  ~ In (Word "granted") (granted "1969-12-31" in_1970) /\
  ~ In (Word "granted") (granted "31-12-2027" in_1970) /\
  ~ In (Word "granted") (granted "2027-12-31" None).
Proof.
  split; [compute_with (Forall_dec safe dec_safe (leave_until "2027-12-31")) |].
  vm_compute. intuition discriminate.
Qed.

(** * Who said what *)

(** [error if A says (B says F).] forbids nested [says], whatever else a policy holds. *)
Theorem one_rule_forbids_nested_says : forall policy,
  In no_nested_says policy -> forbids_nested_says policy.
Proof.
  intros policy forbidding now sayer agent fact derived nested closed.
  set (binding name := Some (if name == "A" then sayer else if name == "B" then agent else fact)).
  apply (simple_rule_fires binding _ _ forbidding closed nested); repeat constructor.
Qed.

Example one_rule_forbids_nested_says_premises : In no_nested_says (no_nested_says :: bobs_policy).
Proof. now left. Qed.

(** So do the two rules with which the case study's agreement also gives the reason. *)
Theorem two_rules_forbid_nested_says : forall policy,
  In speak_for_yourself policy -> In reasons_are_errors policy -> forbids_nested_says policy.
Proof.
  intros policy forbidding reasons now sayer agent fact derived nested closed.
  set (binding name := Some (if name == "Author" then sayer else agent)).
  set (reason := Node [sayer; Word "speaks"; Word "for"; agent]).
  apply (simple_rule_fires binding (Node [Word "error"; reason]) _ reasons closed);
    [apply (simple_rule_fires binding _ _ forbidding closed nested) | ..]; repeat constructor.
Qed.

Example two_rules_forbid_nested_says_premises :
  In speak_for_yourself bobs_policy /\ In reasons_are_errors bobs_policy.
Proof. simpl. tauto. Qed.

(** In a valid payload that forbids nested [says], [A says F] is true exactly when a rule that A
    authored concludes F. No other rule can forge it, even one whose head is a variable. The
    message that names the actor counts as the actor's. *)
Theorem says_is_authentic : forall bounds now (action : Messages.Action),
  let policy := extract (Slick bounds now) (payload action) in
  let meaning := model policy bounds now in
  (forall message, In message (payload action) -> Forall safe (contents message)) ->
  valid_act (Slick bounds now) action ->
  forbids_nested_says policy ->
  forall agent fact,
    In (says agent fact) (eval policy bounds now) <->
    exists message rule,
      In message (payload action) /\ Messages.author message = agent /\
      In rule (contents message) /\
      concludes now false (true_in meaning) (false_in meaning) rule fact.
Proof. intros bounds now action ? ? all_safe%extracted_safe. exact (authentic _ _ _ all_safe). Qed.

Example says_is_authentic_premises :
  (forall message, In message (payload bob_acts) -> Forall safe (contents message)) /\
  valid_act slick bob_acts /\
  forbids_nested_says bobs_policy /\
  In (says (Word "amy") trust_bob) (eval bobs_policy DEFAULT_BOUNDS None).
Proof.
  split; [| split; [| split]].
  - compute_with
      (decide_all (fun message => Forall_dec safe dec_safe (contents message)) (payload bob_acts)).
  - apply prospection_premises.
  - apply two_rules_forbid_nested_says; apply two_rules_forbid_nested_says_premises.
  - compute_with
      (in_dec equal (says (Word "amy") trust_bob) (eval bobs_policy DEFAULT_BOUNDS None)).
Qed.

(** Where nested [says] is allowed, a valid payload can quote someone who authored none of it. *)
Example says_can_be_forged :
  let policy := extract slick (payload dan_forges) in
  valid_act slick dan_forges /\
  In (says (Word "amy") trust_bob) (eval policy DEFAULT_BOUNDS None) /\
  ~ In (Word "amy") (map Messages.author (payload dan_forges)).
Proof.
  intros policy. split; [| split].
  - compute_with (decide_valid_act DEFAULT_BOUNDS None dan_forges).
  - compute_with (in_dec equal (says (Word "amy") trust_bob) (eval policy DEFAULT_BOUNDS None)).
  - simpl. intuition discriminate.
Qed.
