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
From JustAct Require Proofs.Views.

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

  (** While nothing is agreed, every action is prohibited. *)
  Theorem permission_needs_agreement : forall config action,
    (forall message, ~ agreed config message) -> prohibited language config action.
  Proof. intros ? ? nothing (_ & _ & _ & is_agreed). exact (nothing _ is_agreed). Qed.

  Example permission_needs_agreement_premises : forall message, ~ agreed withdrawn message.
  Proof. intros ? []. Qed.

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
  apply decide_via;
    [left; now apply enacted_sourced | apply decide_based | apply decide_valid_act].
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

(** * What agents can rely on

    In the paper's runtime, for any kind of message and action. *)

Section Reliance.
  Context {Agent M P F A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} `{Equality M}.
  Variables (language : Language Agent M P F) (author : M -> Agent).
  Implicit Types (action : A) (before after : System Agent A M).

  (** Each message in a view, and each that an enacted action was built from, is an explicit
      statement. Each of those was made by its own author. *)
  Theorem views_are_authentic : forall updates after message,
    chain author initial updates = Some after ->
    (exists agent, In message (view after agent)) \/
    (exists action, enacted (config after) action /\ In message (chosen action)) \/
    In message (explicit (config after)) ->
    In message (explicit (config after)) /\ In (StateAs (author message) message) updates.
  Proof.
    intros updates after message reached used.
    now destruct (Views.chain_uses author _ _ _ _ reached used) as [[[? []] | [(? & [] & _) | []]] |].
  Qed.

  Example views_are_authentic_premises :
    option_map (fun last => (view last (Word "amy"), Configs.enacted (config last)))
      (chain Messages.author initial run) = Some ([amy_trusts_bob], [bob_acts]).
  Proof. vm_compute. reflexivity. Qed.

  (** What its actor's own view shows to be permitted can be enacted, passes the audit, and is
      permitted once it is enacted. So an agent who enacts nothing else is well-behaved. *)
  Theorem local_check_suffices : forall updates before action,
    let known :=
      Configs.Build_Config A M [] (view before (actor action)) (Configs.agreed (config before)) in
    chain author initial updates = Some before -> permitted_to_enact language known action ->
    enabled author before (Enact action) = true /\
    permitted_to_enact language (config before) action /\
    permitted language (reconfigure (config before) (Configs.Enact action)) action.
  Proof.
    intros updates before action known reached (? & in_view & ?).
    enough (permitted_to_enact language (config before) action).
    - split; [| split; [| apply permitted_to_enact_is_permitted]; assumption].
      apply forallb_forall. intros message ?%in_view. now apply member_true.
    - split; [| split]; try assumption. intros message ?%in_view.
      apply (views_are_authentic _ _ _ reached). left. now exists (actor action).
  Qed.

  Example local_check_suffices_premises :
    let known last :=
      Configs.Build_Config _ _ [] (view last (Word "bob")) (Configs.agreed (config last)) in
    exists shown,
      option_map known (chain Messages.author initial (firstn 5 run)) = Some shown /\
      permitted_to_enact slick shown bob_acts.
  Proof.
    exists (Configs.Build_Config _ _ [] [amy_trusts_bob; agreement] [agreement]).
    split; [vm_compute; reflexivity | split; [apply prospection_premises | split]].
    - intros message. simpl. tauto.
    - split; now left.
  Qed.

  (** Along any chain of updates, an action stays permitted to enact exactly while it is based. *)
  Theorem auditor_prospection : forall before updates after action,
    chain author before updates = Some after ->
    permitted_to_enact language (config before) action ->
    (permitted_to_enact language (config after) action <-> based (config after) action).
  Proof.
    intros before updates after action kept%Views.chain_keeps_explicit (? & shown & _).
    unfold permitted_to_enact, explicitly_sourced. intuition.
  Qed.

  Example auditor_prospection_premises :
    let start := {| config := ready; views := [] |} in
    option_map config (chain Messages.author start [Agree [agreement]]) = Some ready /\
    permitted_to_enact slick ready bob_acts.
  Proof. split; [reflexivity | exact permitted_to_enact_is_permitted_premises]. Qed.
End Reliance.

(** * The ledger

    For any agents, messages and facts that can be compared, any dialect, and any entries, whoever
    signed them. [Support.Standing] defines [reachable], [meets_threshold], [repeats], [mute],
    [opens_nothing] and [fewer_withdrawals]. The examples speak of the system in [Support.Clinic].
    From here on, names such as [agreed] and [author] are the ledger's. *)

From JustAct.Support Require Import Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties Accesses.
From JustAct.Ledger Require Import Vouching Receipts Blame.
From JustAct.Support Require Import Standing Past Clinic Dispute.
From JustAct.Proofs Require Import Histories Acceptance Finality Withdrawals Laxness Debts Serving.
From JustAct Require Ledger.Confidence Proofs.Secrets.

#[local] Ltac by_computing :=
  repeat match goal with |- _ /\ _ => split end;
  match goal with
  | |- reachable _ (and_then ?later) => now exists first_roster, (so_far ++ later)
  | _ => vm_compute; solve [auto | intuition discriminate]
  end.

Section Ledger.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Action A Agent M} `{ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (later : list (Entry Agent M F)) (copy : Copy M).
  Notation author_of copy := (author dialect (message (content copy))).

  (** The roster and the agreements change only by the very next proposal, which enough distinct,
      present administrators signed, and only into what it proposes. *)
  Theorem changes_need_threshold : forall ledger entry,
    let after := append dialect ledger entry in
    reachable dialect ledger -> rosters after <> rosters ledger \/ agreed after <> agreed ledger ->
    exists change,
      entry = Changes change /\ Proposal.serial (proposal change) = serial ledger /\
      meets_threshold (current ledger) change /\
      match Proposal.change (proposal change) with
      | inl roster => current after = roster /\ agreed after = agreed ledger
      | inr copies =>
          agreed after = map (fun copy => message (content copy)) copies /\
          rosters after = rosters ledger
      end.
  Proof. intros ledger entry after ?%reachable_well_formed. now apply change_was_approved. Qed.

  Example changes_need_threshold_premises :
    reachable toy (and_then []) /\
    agreed (append toy (and_then []) (both_approve 1 (inr []))) <> agreed (and_then []).
  Proof. by_computing. Qed.

  (** No entry checks the first roster. If that lists Amy twice, she alone counts as two. *)
  Example the_first_roster_must_be_well_formed :
    let twice :=
      Build_Roster 0 [("amy", amys_key)] ["amy"; "amy"] 2 [] true DEFAULT_BOUNDS 1 None in
    accepts toy (founded twice) (approved_by [amys_key] 0 (inr [])) = true.
  Proof. by_computing. Qed.

  (** An entry that was accepted once has no effect again, even if it is signed anew. *)
  Theorem replay_changes_nothing : forall ledger entry later again,
    let after := extend dialect ledger (entry :: later) in
    accepts dialect ledger entry = true -> repeats again entry ->
    accepts dialect after again = false /\ state (append dialect after again) = state after.
  Proof. intros. split; [| apply skipped]; now apply repeat_is_refused. Qed.

  Example replay_changes_nothing_premises :
    accepts toy (append toy (founded first_roster) terms_are_agreed) bob_enacts = true /\
    repeats bob_enacts bob_enacts.
  Proof. split; [by_computing | now left]. Qed.

  (** No later entry changes what is enacted at a position, nor any verdict on it or on a write. *)
  Theorem verdicts_are_final : forall ledger later position,
    let after := extend dialect ledger later in
    reachable dialect ledger -> position <= length (entries ledger) ->
    enactment_at after position = enactment_at ledger position /\
    was_permitted dialect after position = was_permitted dialect ledger position /\
    (forall access,
       had_effect dialect after position access = had_effect dialect ledger position access) /\
    lapsed dialect after position = lapsed dialect ledger position /\
    write_justified dialect after position = write_justified dialect ledger position /\
    write_lapsed dialect after position = write_lapsed dialect ledger position.
  Proof. exact (verdicts_stay dialect). Qed.

  Example verdicts_are_final_premises :
    reachable toy (and_then []) /\ 2 <= length (entries (and_then [])) /\
    was_permitted toy (and_then []) 2 = true.
  Proof. by_computing. Qed.

  (** Ledgers of one founding that both have a mark on record were the same ledger at that mark. *)
  Theorem mark_determines_history : forall roster (one other : list (Entry Agent M F)) mark,
    let ledger := extend dialect (founded roster) in
    on_record (ledger one) mark = true -> on_record (ledger other) mark = true ->
    rewound dialect (ledger one) (length (seen mark)) = ledger (seen mark) /\
    rewound dialect (ledger other) (length (seen mark)) = ledger (seen mark).
  Proof. split; now apply marked_history. Qed.

  Example mark_determines_history_premises :
    let mark := {| seen := so_far; time := BinInt.Z.zero |} in
    on_record (and_then [Junk 0]) mark = true /\ on_record (and_then [Junk 1]) mark = true.
  Proof. cbv zeta. by_computing. Qed.

  (** Ever after its revocation, a key enacts, writes, withdraws, approves and requests nothing. It
      sources nothing but what needs no key. In edition 2, what it enacted before opens nothing. *)
  Theorem revoked_key_is_mute : forall ledger later lost,
    let after := extend dialect ledger later in
    In lost (revoked (current ledger)) ->
    (forall signed, key signed = lost -> accepts dialect after (Does signed) = false) /\
    (forall signed, key signed = lost -> accepts dialect after (Withdraws signed) = false) /\
    (forall change,
       accepts dialect after (Changes change) =
       accepts dialect after (Changes (without_key lost change))) /\
    (forall request now, key request = lost -> serves dialect after request now = false) /\
    (forall copy, key copy = lost -> is_office after (author_of copy) = false ->
       counts dialect after copy = false /\
       (edition (current after) = 2 -> mute dialect after copy)) /\
    (forall action signed, enactment_at after action = Some signed -> key signed = lost ->
       edition (current after) = 2 -> opens_nothing dialect after action).
  Proof. intros. now apply revoked_is_mute, history_keeps. Qed.

  Example revoked_key_is_mute_premises :
    let after := and_then [both_approve 1 (inl (roster_of 2 [] [labs_key]))] in
    In (key consent) (revoked (current after)) /\ is_office after "lab" = false /\
    edition (current after) = 2.
  Proof. cbv zeta. by_computing. Qed.

  (** The office's messages count while they are agreed, whichever key a copy bears. *)
  Example the_office_needs_no_key :
    let after := and_then [both_approve 1 (inl (roster_of 2 [] [offices_key]))] in
    In (key terms) (revoked (current after)) /\ counts toy after terms = true.
  Proof. cbv zeta. by_computing. Qed.

  (** Under [enforce], a holder serves only a reader's present key, and only an effect of an action
      that its own actor enacted. That action was permitted at its place, in the paper's sense, by
      the copies that counted there. In edition 2 it also stands, and in edition 1 something is
      agreed. *)
  Theorem served_was_enacted : forall ledger request now,
    let asked := content request in
    let access := (Request.reader asked, Request.effect asked) in
    reachable dialect ledger -> enforcing (current ledger) = true ->
    serves dialect ledger request now = true ->
    acts ledger (Request.reader asked) request = true /\
    once_justified dialect ledger (Request.action asked) access = true /\
    (edition (current ledger) = 2 ->
     stands dialect ledger (Request.action asked) access now = true) /\
    (edition (current ledger) = 1 -> agreed ledger <> []) /\
    exists previous key system enactment,
      let signed := Build_Signed _ key system (inl enactment) in
      let there := rewound dialect ledger (Request.action asked) in
      let language := at_ dialect (bounds (current there)) (time_of enactment) in
      let action := action_of dialect (opening enactment) in
      let counting := filter (counts dialect there) (copies (opening enactment)) in
      let config :=
        Configs.Build_Config A M [] (map (fun copy => message (content copy)) counting)
          (agreed there) in
      Request.action asked = S previous /\
      nth_error (entries ledger) previous = Some (Does signed) /\
      acts (rewound dialect ledger previous) (Opening.actor (opening enactment)) signed = true /\
      permitted_to_enact language config action /\ effect_of language action access.
  Proof. exact (served_was_permitted dialect). Qed.

  Example served_was_enacted_premises :
    reachable toy (and_then []) /\ enforcing (current (and_then [])) = true /\
    serves toy (and_then []) bob_asks BinInt.Z.zero = true.
  Proof. by_computing. Qed.

  (** So in any history under [enforce], in edition 2, the basis of what is served was approved by
      the administrators of its time, and not replaced. No author has ever withdrawn a copy that
      the action carries, unless they approved that too. *)
  Theorem served_needs_permission : forall founding history request now signed,
    let ledger := extend dialect (founded founding) history in
    let chosen := opening (content signed) in
    well_formed founding = true ->
    enforcing (current ledger) = true -> edition (current ledger) = 2 ->
    serves dialect ledger request now = true ->
    enactment_at ledger (Request.action (content request)) = Some signed ->
    in_force dialect founding history (basis (action_of dialect chosen)) /\
    forall copy, In copy (copies chosen) -> taken_back dialect founding history copy ->
      in_force dialect founding history (message (content copy)).
  Proof. exact (served_rests_on_history dialect). Qed.

  Example served_needs_permission_premises :
    well_formed first_roster = true /\ edition (current (and_then [])) = 2 /\
    serves toy (and_then []) bob_asks BinInt.Z.zero = true.
  Proof. by_computing. Qed.

  (** A holder who may give this answer serves what it wrote itself, as an entry of the history
      shows, or rows of that, under the very asset that the reader's action lets it read. A write of
      edition 1 is in no ledger, and is no table. An attested receipt that it may not give is its fault. *)
  Theorem served_is_what_was_asked : forall founding history receipt contents,
    let ledger := extend dialect (founded founding) history in
    let asked := content (Receipt.request (content receipt)) in
    let holder := Request.holder asked in
    attested dialect ledger receipt = true -> seen (Receipt.mark (content receipt)) = history ->
    Receipt.contents (content receipt) = Some contents ->
    holder_at_fault dialect ledger receipt = true \/
    had_effect dialect ledger (Request.action asked) (Request.reader asked, Request.effect asked) =
      true /\
    match Receipt.write (content receipt) with
    | Some position =>
        exists before key system write later,
          let signed := Build_Signed _ key system (inr write) in
          history = before ++ Does signed :: later /\ position = S (length before) /\
          acts (extend dialect (founded founding) before) holder signed = true /\
          (Receipt.rows (content receipt) = None -> Write.contents write = contents) /\
          erasure dialect (Write.effect write) = erasure dialect (Request.effect asked)
    | None =>
        Receipt.rows (content receipt) = None /\
        exists since old,
          In (since, old) (rosters ledger) /\ edition old = 1 /\ Roster.member old holder = true
    end.
  Proof.
    intros * signed whole gives. unfold holder_at_fault, at_mark. rewrite signed, whole.
    unfold ledger at 1. rewrite rewound_history, firstn_all.
    destruct (may_answer _ _ _) eqn:answered; [right | now left].
    exact (served_was_written dialect founding history _ _ answered gives).
  Qed.

  Example served_is_what_was_asked_premises :
    attested toy (and_then []) (lab_serves so_far) = true /\
    seen (Receipt.mark (content (lab_serves so_far))) = so_far.
  Proof. by_computing. Qed.

  (** A genuine and timely request under an action that stands is served. It still is after any
      entry that [spares] it, whoever signed that. *)
  Theorem permitted_read_is_served : forall ledger entry request enacted,
    let asked := content request in
    let next := append dialect ledger entry in
    reachable dialect ledger -> edition (current ledger) = 2 ->
    enactment_at ledger (Request.action asked) = Some enacted ->
    spares dialect ledger request enacted entry ->
    forall now, genuine ledger request = true -> timely ledger asked now = true ->
    justified dialect ledger (Request.action asked) (Request.reader asked, Request.effect asked) now =
      true ->
    serves dialect ledger request now = true /\
    serves dialect next request now = true /\ timely next asked now = true.
  Proof. exact (stays_served dialect). Qed.

  Example permitted_read_is_served_premises :
    reachable toy (and_then []) /\ genuine (and_then []) bob_asks = true /\
    timely (and_then []) (content bob_asks) BinInt.Z.zero = true /\
    justified toy (and_then []) 2 bobs_read BinInt.Z.zero = true /\
    forall enacted, spares toy (and_then []) bob_asks enacted bob_takes_a_duty.
  Proof. do 4 (split; [by_computing |]). now intros. Qed.

  (** An author answers only while nothing that it vouched for is stale. So whenever it serves an
      action that carries such a copy, the fact follows from grounds that no author has ever
      withdrawn, unless the administrators agreed on them. *)
  Theorem consent_reaches_the_reader : forall founding history receipt signed copy grounds fact,
    let ledger := extend dialect (founded founding) history in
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
  Proof. exact (grounds_are_kept dialect). Qed.

  Example consent_reaches_the_reader_premises :
    let grounds := Grounds.Build_Grounds 0 [consent] {| seen := so_far; time := BinInt.Z.zero |} in
    may_answer toy (and_then lab_writes) (content (lab_serves (so_far ++ lab_writes))) = true /\
    stale toy (and_then lab_writes) consent grounds "bob reads scans" BinInt.Z.zero = false.
  Proof. cbv zeta. by_computing. Qed.

  (** ** Edition 2 *)

  (** If a copy stops counting, then in between the ledger accepted a change by the administrators,
      or a withdrawal of that very copy under its author's present key. *)
  Theorem only_authors_withdraw : forall ledger later copy,
    reachable dialect ledger ->
    counts dialect ledger copy = true ->
    counts dialect (extend dialect ledger later) copy = false ->
    exists before entry after,
      let there := extend dialect ledger before in
      later = before ++ entry :: after /\
      match entry with
      | Changes change => meets_threshold (current there) change
      | Withdraws signed =>
          In copy (Withdrawal.copies (content signed)) /\ acts there (author_of copy) signed = true
      | _ => False
      end /\
      accepts dialect there entry = true.
  Proof. intros ledger later copy ?%reachable_well_formed. now apply some_entry_takes_back. Qed.

  Example only_authors_withdraw_premises :
    reachable toy (and_then []) /\ counts toy (and_then []) consent = true /\
    counts toy (extend toy (and_then []) [Withdraws labs_withdrawal]) consent = false.
  Proof. by_computing. Qed.

  (** The converse fails. An author who is removed, with its key not revoked, cannot withdraw. Its
      consent goes on opening the asset, and whatever else its key signs counts too. *)
  Example a_removed_author_cannot_withdraw :
    let after := and_then [both_approve 1 (inl (roster_of 2 [] [])); Withdraws labs_withdrawal] in
    serves toy after bob_asks BinInt.Z.zero = true /\
    counts toy after (copy_of labs_key ("lab", ["amy reads scans"])) = true.
  Proof. cbv zeta. by_computing. Qed.

  (** Whatever counts, is permitted, stands or is let through would also have without any number of
      the withdrawals. That goes for the actions before them and for those after. *)
  Theorem withdrawal_grants_nothing : forall (one other : list (Entry Agent M F)) roster,
    let after := extend dialect (founded roster) one in
    let without := extend dialect (founded roster) other in
    let stays claim := claim after = true -> claim without = true in
    fewer_withdrawals one other ->
    (forall copy, stays (fun ledger => counts dialect ledger copy)) /\
    (forall opening now, stays (fun ledger => permits dialect ledger opening now)) /\
    forall action access now,
      stays (fun ledger => was_permitted dialect ledger action) /\
      stays (fun ledger => stands dialect ledger action access now) /\
      stays (fun ledger => justified dialect ledger action access now) /\
      stays (fun ledger => allows dialect ledger action access now).
  Proof. exact (fewer_permit_no_less dialect). Qed.

  Example withdrawal_grants_nothing_premises :
    let history step := [terms_are_agreed; step; bob_enacts_after [terms_are_agreed; step]] in
    let spare := Withdrawal.Build_Withdrawal "lab" [copy_of labs_key ("lab", [])] in
    let one := history (Withdraws (signed_with labs_key spare)) in
    let after := extend toy (founded first_roster) one in
    fewer_withdrawals one (history (Junk 0)) /\
    withdrawn after <> [] /\ justified toy after 3 bobs_read BinInt.Z.zero = true.
  Proof. cbv zeta. split; [repeat constructor | by_computing]. Qed.

  (** Ever after its author has withdrawn it, a copy is mute, except while its message is agreed. *)
  Theorem withdrawal_is_final : forall ledger signed later copy,
    let after := extend dialect ledger (Withdraws signed :: later) in
    edition (current ledger) = 2 -> acts ledger (author_of copy) signed = true ->
    Withdrawal.author (content signed) = author_of copy ->
    In copy (Withdrawal.copies (content signed)) ->
    ~ In (message (content copy)) (agreed after) ->
    mute dialect after copy.
  Proof. exact (withdrawn_is_mute dialect). Qed.

  Example withdrawal_is_final_premises :
    edition (current (and_then [])) = 2 /\ acts (and_then []) "lab" labs_withdrawal = true /\
    Withdrawal.author (content labs_withdrawal) = author toy (message (content consent)) /\
    In consent (Withdrawal.copies (content labs_withdrawal)) /\
    ~ In (message (content consent)) (agreed (and_then [Withdraws labs_withdrawal])).
  Proof. by_computing. Qed.

  (** The exception is real. With the withdrawn copy alone, and without its author, the
      administrators can make the old action open the asset again. *)
  Example agreeing_overrides_a_withdrawal :
    let served more := serves toy (and_then more) bob_asks BinInt.Z.zero in
    served [Withdraws labs_withdrawal] = false /\
    served [Withdraws labs_withdrawal; both_approve 1 (inr [terms; consent])] = true.
  Proof. cbv zeta. by_computing. Qed.

  (** In edition 2 a draft, a message of the office, or a message that was ever agreed, even before
      the upgrade, is mute except while it is agreed. *)
  Theorem old_agreement_is_mute : forall ledger later copy,
    let after := extend dialect ledger later in
    reachable dialect ledger ->
    draft (content copy) = true \/ is_office ledger (author_of copy) = true \/
    In (message (content copy)) (agreed ledger) ->
    edition (current after) = 2 -> ~ In (message (content copy)) (agreed after) ->
    mute dialect after copy.
  Proof. exact (old_is_mute dialect). Qed.

  Example old_agreement_is_mute_premises :
    let after := extend toy (and_then []) [both_approve 1 (inr [])] in
    reachable toy (and_then []) /\ In (message (content terms)) (agreed (and_then [])) /\
    edition (current after) = 2 /\ ~ In (message (content terms)) (agreed after).
  Proof. cbv zeta. by_computing. Qed.

  (** In edition 1 a replaced agreement counts for ever. *)
  Example edition_1_takes_nothing_back :
    let replaced := [both_approve 0 (inr [consent]); both_approve 1 (inr [])] in
    let after := extend toy (founded (roster_of 1 [("lab", labs_key)] [])) replaced in
    serial after = 2 /\ counts toy after consent = true.
  Proof. cbv zeta. by_computing. Qed.

  (** ** Duties *)

  (** An agent owes only what is true or unknown in a permitted action of its own, which it signed
      with its key of that time. No later entry adds a duty to that action, or takes one away. *)
  Theorem duties_are_chosen : forall ledger action owed,
    reachable dialect ledger -> In owed (duties dialect ledger action) ->
    was_permitted dialect ledger action = true /\
    (forall later,
       duties dialect (extend dialect ledger later) action = duties dialect ledger action) /\
    exists previous key system chosen mark fact,
      let agent := Duty.agent owed in
      let signed :=
        Build_Signed _ key system (inl (Enactment.Build_Enactment agent chosen (Some mark))) in
      let limits := bounds (current (rewound dialect ledger action)) in
      action = S previous /\ nth_error (entries ledger) previous = Some (Does signed) /\
      acts (rewound dialect ledger previous) agent signed = true /\ Opening.actor chosen = agent /\
      In fact (possible dialect limits (time mark) (payload (action_of dialect chosen))) /\
      duty dialect fact (time mark) = Some owed.
  Proof. exact (owed_was_chosen dialect). Qed.

  Example duties_are_chosen_premises :
    reachable toy (and_then [bob_takes_a_duty]) /\
    In bobs_duty (duties toy (and_then [bob_takes_a_duty]) 3).
  Proof. by_computing. Qed.

  (** From the moment at which a duty is overdue, and until the ledger takes a fulfilment, its
      action does not stand and justifies no access. Under [enforce], nothing is served on it. *)
  Theorem overdue_ends_standing : forall ledger action owed since now,
    reachable dialect ledger -> In owed (duties dialect ledger action) ->
    status ledger action owed (Some since) [] = OVERDUE -> BinInt.Z.le since now ->
    (forall access, stands dialect ledger action access now = false) /\
    (forall access, justified dialect ledger action access now = false) /\
    (forall request,
       enforcing (current ledger) = true -> Request.action (content request) = action ->
       serves dialect ledger request now = false).
  Proof. exact (overdue_falls dialect). Qed.

  Example overdue_ends_standing_premises :
    let after := and_then [bob_takes_a_duty] in
    let due := Duty.due bobs_duty in
    reachable toy after /\ In bobs_duty (duties toy after 3) /\
    status after 3 bobs_duty (Some due) [] = OVERDUE /\ BinInt.Z.le due due /\
    justified toy after 3 bobs_read (BinInt.Z.pred due) = true.
  Proof. cbv zeta. by_computing. Qed.

  (** In any history under [enforce], a read is served after the deadline of one of its action's
      duties only if the actor has since signed that it did that very deed under that very action. *)
  Theorem overdue_opens_nothing : forall founding history request now owed,
    let ledger := extend dialect (founded founding) history in
    let action := Request.action (content request) in
    well_formed founding = true -> enforcing (current ledger) = true ->
    In owed (duties dialect ledger action) -> BinInt.Z.le (Duty.due owed) now ->
    serves dialect ledger request now = true ->
    exists signed,
      enactment_at ledger action = Some signed /\
      declared dialect founding history action (Enactment.actor (content signed))
        (opening (content signed), Duty.deed owed).
  Proof. exact (served_was_fulfilled dialect). Qed.

  Example overdue_opens_nothing_premises :
    let due := Duty.due bobs_duty in
    let after := and_then [bob_takes_a_duty; bob_fulfils "report" due] in
    In bobs_duty (duties toy after 3) /\ serves toy after (bob_asks_under 3 (entries after)) due = true.
  Proof. cbv zeta. by_computing. Qed.

  (** Ever after its revocation, a key fulfils nothing either. *)
  Theorem revoked_key_fulfils_nothing : forall ledger later signed,
    In (key signed) (revoked (current ledger)) ->
    accepts dialect (extend dialect ledger later) (Fulfils signed) = false.
  Proof. intros. eapply revoked_fulfils; [now apply history_keeps; eassumption | reflexivity]. Qed.

  Example revoked_key_fulfils_nothing_premises :
    In labs_key (revoked (current (and_then [both_approve 1 (inl (roster_of 2 [] [labs_key]))]))).
  Proof. by_computing. Qed.

  (** To deliver late opens the asset again, and still blames the actor. To erase it closes it. *)
  Example a_late_duty_is_not_overdue :
    let late := BinInt.Z.succ (Duty.due bobs_duty) in
    let after more := and_then (bob_takes_a_duty :: bob_fulfils "report" late :: more) in
    justified toy (after []) 3 bobs_read late = true /\
    in_default toy (after []) 3 "bob" None [] = true /\
    justified toy (after [bob_fulfils "erase" late]) 3 bobs_read late = false.
  Proof. cbv zeta. by_computing. Qed.
End Ledger.

(** * Confidence

    In the paper's runtime, where each message may name an audience. *)

Section Confidence.
  Import Ledger.Confidence.
  Context {Agent M A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} `{Equality M}.
  Variable addressing : Addressing Agent M.

  (** In any history, a leak takes two. A message reaches no view outside its audience, if each
      letter with it from a member of that audience has a discreet sender, or a receiver who
      [admits] it. Nor is it agreed, unless that was indiscreet. *)
  Theorem honest_never_leaks : forall N F (updates : list (Update Agent A M)) after (secret : M),
    chain (Addressing.author addressing) initial updates = Some after ->
    (forall insider other,
       let told : Update Agent A M := Gossip insider other secret in
       In told updates -> may_see addressing insider secret = true ->
       discreet addressing told = true \/
       exists (ledger : Ledger Agent N F) letter signed,
         admits addressing ledger letter signed = true /\
         receiver letter = other /\ In secret (Disclosure.copies letter)) ->
    (forall agent, In secret (view after agent) -> may_see addressing agent secret = true) /\
    (In secret (Configs.agreed (config after)) -> only addressing secret <> None ->
     exists agreements,
       let agreeing : Update Agent A M := Agree agreements in
       In agreeing updates /\ discreet addressing agreeing = false).
  Proof.
    intros * reached honest. apply (Secrets.secrets_stay addressing _ _ _ reached).
    intros insider other told made inside.
    destruct (honest insider other made inside) as [| (? & ? & ? & admitted & <- & ?)]; trivial.
    now apply (Secrets.admitted_may_be_seen addressing _ _ _ _ admitted).
  Qed.
End Confidence.

Example honest_never_leaks_premises :
  let only_for names := Confidence.Addressing.Build_Addressing fst (fun _ : Note => Some names) in
  let secret : Note := ("lab", []) in
  let told : Update string Plan Note := Gossip "lab" "bob" secret in
  option_map (fun last => view last "bob") (chain fst initial [StateAs "lab" secret; told]) =
    Some [secret] /\
  Confidence.discreet (only_for ["bob"]) told = true /\
  Confidence.may_see (only_for ["bob"]) "amy" secret = false.
Proof. cbv zeta. by_computing. Qed.

(** * Blame

    For any traces, whoever made them, audited from one founding roster. The claims are those of
    edition 2, also in a system that was upgraded to it. The examples are in [Support.Dispute]. *)

From JustAct.Ledger Require Import Conduct Confidence Findings.
From JustAct Require Import Proofs.Innocence Proofs.Diligence.

Section Blame.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Action A Agent M} `{ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (founding : Roster Agent) (traces : list (Trace Agent M F)).

  (** No finding blames an agent if no ledger that is shown gives its name to a key other than its
      own [keys], and all that those keys signed for this system follows the rules in one [history].
      So the keys never leaked, and the journal was never rewound. For the findings on duties, leaks
      and vouching it must also be [diligent]. *)
  Theorem honest_never_blamed : forall founding traces agent keys history,
    (forall trace since roster key,
       In trace traces -> In (since, roster) (rosters (ledger_of dialect founding trace)) ->
       In (agent, key) (members roster) -> In key keys) ->
    (forall trace claim,
       In trace traces -> In claim (claims trace) ->
       In (key claim) keys -> system claim = Roster.system founding ->
       follows_rules dialect founding history (content claim) = true) ->
    blames dialect founding traces agent = false /\
    forall addressing now, diligent dialect founding addressing traces agent keys history now ->
      blamed dialect addressing founding traces agent now = false.
  Proof. intros * no_impostor. apply both_clear. eauto. Qed.

  (** Bob is honest, though he was served an unjustified read and another trace has his action
      prohibited. *)
  Example honest_never_blamed_premises :
    let traces := [bobs_trace; labs_trace] in
    let all_rosters := flat_map (fun trace => rosters (ledger_of toy first_roster trace)) traces in
    let bobs := filter (fun claim => key claim == bobs_key) (flat_map claims traces) in
    map snd all_rosters = [first_roster; first_roster] /\
    map (fun claim => follows_rules toy first_roster withdrawn_since (content claim)) bobs =
      repeat true 4 /\
    was_permitted toy (ledger_of toy first_roster labs_trace) 3 = false.
  Proof. cbv zeta. by_computing. Qed.

  (** Bob reports in time. The lab's branch leaves that out, and blames him only if he sealed it. *)
  Example a_fork_makes_nothing_overdue :
    let late := Some (Duty.due bobs_duty) in
    let kept := reporting "bob" bobs_key (bob_fulfils "report" BinInt.Z.zero) in
    let until_then := {| seen := shown (content kept); time := BinInt.Z.succ (Duty.due bobs_duty) |} in
    punctual toy (ledger_of toy first_roster kept) "bob" until_then = true /\
    defaulted toy first_roster [kept; reporting "lab" labs_key (Junk 0)] "bob" late = false /\
    defaulted toy first_roster [kept; reporting "bob" bobs_key (Junk 0)] "bob" late = true.
  Proof. cbv zeta. by_computing. Qed.

  (** The first premise is needed. Enough administrators can have anyone blamed if no trace speaks
      against theirs, though the traces show how. *)
  Example administrators_can_frame :
    let traces := [impostors_trace (Junk 0); impostors_trace (Junk 1)] in
    filter (fun claim => key claim == labs_key) (flat_map claims traces) = [] /\
    blames toy first_roster traces "lab" = true.
  Proof. cbv zeta. by_computing. Qed.

  (** With a trace of its [own], that premise is needed only of the ledgers that do not part from
      it. Whatever keys the other branches of a fork give to its name, the agent is not blamed. *)
  Theorem past_administrators_cannot_frame : forall founding traces own agent keys history,
    In own traces -> keeper (content own) = agent ->
    vouches (ledger_of dialect founding own) agent own = true ->
    (forall trace since roster key,
       In trace traces ->
       fits (Kept (content own)) (shown (content trace)) ||
       fits (Kept (content trace)) (shown (content own)) = true ->
       In (since, roster) (rosters (ledger_of dialect founding trace)) ->
       In (agent, key) (members roster) -> In key keys) ->
    (forall trace claim,
       In trace traces -> In claim (claims trace) ->
       In (key claim) keys -> system claim = Roster.system founding ->
       follows_rules dialect founding history (content claim) = true) ->
    blames dialect founding traces agent = false /\
    forall addressing now, diligent dialect founding addressing traces agent keys history now ->
      blamed dialect addressing founding traces agent now = false.
  Proof.
    intros * audited kept sealed no_impostor. apply both_clear. intros trace since roster key ? ? ?.
    destruct (fits (Kept (content own)) (shown (content trace)) ||
              fits (Kept (content trace)) (shown (content own))) eqn:joined; [eauto |].
    apply orb_false_iff in joined as [].
    destruct (disowned dialect founding traces agent own trace since roster key)
      as [(at_ & listing & ? & ?) |]; auto.
    left. apply (no_impostor own at_ listing); try assumption.
    unfold fits. cbn [had_seen]. now rewrite firstn_all, equal_refl.
  Qed.

  (** The impostor's two histories blame the lab, but not beside a trace that the lab has sealed. *)
  Example past_administrators_cannot_frame_premises :
    let framing := [impostors_trace (Junk 0); impostors_trace (Junk 1)] in
    vouches (ledger_of toy first_roster labs_trace) "lab" labs_trace = true /\
    map (fun trace => fits (Kept (content trace)) (shown (content labs_trace))) framing =
      [false; false] /\
    blames toy first_roster (labs_trace :: framing) "lab" = false.
  Proof. cbv zeta. by_computing. Qed.

  (** Whatever else is audited with it, a trace that shows a prohibited action that has not lapsed
      has its actor blamed. Under [enforce], a receipt for an unjustified read has its holder
      blamed, if any trace keeps it and any trace shows the ledger that it names. In either mode,
      so has a receipt for a row that its reader does not see. The exception is a key that a fork
      puts in dispute. An agent with no such key is also blamed for each late
      duty, leak and groundless fact that a trace shows, and for a duty that is overdue in a trace
      from which none parts. *)
  Theorem blame_is_complete : forall founding traces trace,
    let ledger := ledger_of dialect founding trace in
    In trace traces ->
    (forall position signed,
       enactment_at ledger position = Some signed -> Enactment.mark (content signed) <> None ->
       was_permitted dialect ledger position = false -> lapsed dialect ledger position = false ->
       disputed dialect founding traces (Enactment.actor (content signed)) (key signed) = false ->
       blames dialect founding traces (Enactment.actor (content signed)) = true) /\
    (forall other receipt,
       let answer := content receipt in
       In other traces -> In receipt (receipts (content other)) -> enforcing founding = true ->
       attested dialect ledger receipt = true -> Receipt.contents answer <> None ->
       justified_at dialect ledger (content (Receipt.request answer)) (Receipt.mark answer) =
         false ->
       disputed dialect founding traces (holder_of answer) (key receipt) = false ->
       blames dialect founding traces (holder_of answer) = true) /\
    (forall other receipt rows subject signed,
       let answer := content receipt in
       let asked := content (Receipt.request answer) in
       let there := at_mark dialect ledger (Receipt.mark answer) in
       In other traces -> In receipt (receipts (content other)) ->
       attested dialect ledger receipt = true -> Receipt.contents answer <> None ->
       Receipt.rows answer = Some rows -> In subject (Selection.subjects rows) ->
       enactment_at there (Request.action asked) = Some signed ->
       sees dialect (bounds (current there)) (time (Receipt.mark answer))
         (action_of dialect (opening (content signed))) (Request.effect asked) (holder_of answer)
         (registered there (holder_of answer) rows) subject = false ->
       disputed dialect founding traces (holder_of answer) (key receipt) = false ->
       blames dialect founding traces (holder_of answer) = true) /\
    forall agent, (forall key, disputed dialect founding traces agent key = false) ->
    (forall action owed now,
       In owed (duties dialect ledger action) -> Duty.agent owed = agent ->
       well_formed founding = true /\ status ledger action owed None [] = LATE \/
       (forall other, In other traces -> starts other trace = true) /\
       status ledger action owed now [] = OVERDUE ->
       defaulted dialect founding traces agent now = true) /\
    (forall addressing position signed,
       In (position, signed) (disclosures (content trace)) ->
       leaked_by addressing (rewound dialect ledger position) signed agent = true ->
       leaked dialect addressing founding traces agent = true) /\
    (forall position copy grounds fact,
       In (position, Vouched.Build_Vouched copy grounds fact) (vouchings (content trace)) ->
       Entries.author dialect (message (content copy)) = agent ->
       vouches (rewound dialect ledger position) agent copy = true ->
       groundless dialect ledger grounds fact = true ->
       misvouched dialect founding traces agent = true).
  Proof.
    intros founding traces trace ledger audited.
    split; [| split; [| split; [| intros agent sure; repeat split]]].
    - intros position signed **.
      now apply (actor_is_blamed dialect founding traces _ trace position signed).
    - intros other receipt **.
      now apply (holder_is_blamed dialect founding traces _ trace other receipt).
    - intros other receipt rows subject signed answer asked there ? ? ? ? selected served found unseen ?.
      apply (unconsented_is_blamed dialect founding traces _ trace other receipt); trivial.
      unfold consented. fold answer ledger there asked. rewrite selected, found.
      apply andb_false_intro2, not_true_is_false. rewrite forallb_forall.
      intros all. unfold holder_of in unseen. fold asked in unseen. now rewrite all in unseen.
    - intros action owed now ? ? [[] | []].
      + now apply (late_is_blamed dialect founding traces agent sure trace action owed).
      + now apply (overdue_is_blamed dialect founding traces agent sure trace action owed).
    - intros addressing position signed.
      now apply (leak_is_blamed dialect founding traces agent sure addressing trace).
    - intros position copy grounds fact.
      now apply (groundless_is_blamed dialect founding traces agent sure trace).
  Qed.

  Example blame_is_complete_premises :
    let defied := ledger_of toy first_roster defiant_trace in
    let served := ledger_of toy first_roster bobs_trace in
    option_map (fun signed => time_of (content signed)) (enactment_at defied 3) =
      Some (Some BinInt.Z.zero) /\
    was_permitted toy defied 3 = false /\ lapsed toy defied 3 = false /\
    attested toy served late_receipt = true /\
    justified_at toy served (content bob_asks) (Receipt.mark (content late_receipt)) = false.
  Proof. cbv zeta. by_computing. Qed.
End Blame.

(** * Rows

    For Slick. The examples speak of the study in [Support.Study]. *)

From JustAct Require Import Support.Study Proofs.Consents.

(** A holder who may give this answer serves a subject's rows only on a justified read,
    and only on some facts of that subject in its register, none of which it has ever withdrawn.
    On those, a rule of the agreement in force concludes [sees], and [error] is not true. Every fact
    that is true there is the agreement's own conclusion, names the actor, was said by another and
    true in the action, or is one of those facts. A receipt that it may not give is its fault. *)
Theorem no_row_without_consent : forall founding history receipt rows subject,
  let ledger := extend Dialect.SlickDialect (founded founding) history in
  let asked := content (Receipt.request (content receipt)) in
  let holder := Request.holder asked in
  let reader := Request.reader asked in
  let now := time (Receipt.mark (content receipt)) in
  let limits := bounds (current ledger) in
  well_formed founding = true -> edition (current ledger) = 2 ->
  attested Dialect.SlickDialect ledger receipt = true ->
  seen (Receipt.mark (content receipt)) = history -> Receipt.contents (content receipt) <> None ->
  Receipt.rows (content receipt) = Some rows -> In subject (Selection.subjects rows) ->
  holder_at_fault Dialect.SlickDialect ledger receipt = true \/
  exists signed verb asset facts,
    let action := action_of Dialect.SlickDialect (opening (content signed)) in
    let agreement := Messages.basis action in
    let meaning := Rows.afresh limits (Some now) action holder facts in
    let concluded := concludes (Some now) false (true_in meaning) (false_in meaning) in
    enactment_at ledger (Request.action asked) = Some signed /\
    Request.effect asked = Node [reader; verb; asset] /\
    justified Dialect.SlickDialect ledger (Request.action asked) (reader, Request.effect asked) now =
      true /\
    in_force Dialect.SlickDialect founding history agreement /\
    facts <> [] /\
    (forall fact, In fact facts -> exists tag,
       In (Consent.Build_Consent subject fact tag) (Selection.register rows) /\
       ~ withdrew Dialect.SlickDialect founding history holder tag) /\
    (exists rule, In rule (Messages.contents agreement) /\
       concluded rule (Node [reader; Word "sees"; subject; Word "in"; asset])) /\
    ~ true_in meaning (Word "error") /\
    forall fact, true_in meaning fact ->
      (exists rule, In rule (Messages.extract agreement) /\ concluded rule fact) \/
      fact = Node [Word "actor"; Messages.actor action] \/
      (exists agent said, fact = says agent said /\ agent <> Messages.author agreement /\
         Semantics.truth (flat_map Messages.extract (Messages.payload action)) fact limits (Some now)) \/
      exists said, fact = says holder said /\ In said facts.
Proof. exact served_rows_are_consented. Qed.

(** The lab serves Bob the rows of [p1]. It may not serve those of [p2], who has no consent, nor
    those of [p1] once it has withdrawn that one. *)
Example no_row_without_consent_premises :
  let ledger more := extend Dialect.SlickDialect (founded study_roster) (study ++ more) in
  let at_fault more subject :=
    holder_at_fault Dialect.SlickDialect (ledger more) (lab_selects (study ++ more) subject) in
  well_formed study_roster = true /\ edition (current (ledger [])) = 2 /\
  attested Dialect.SlickDialect (ledger []) (lab_selects study "p1") = true /\
  at_fault [] "p1" = false /\ at_fault [] "p2" = true /\ at_fault [p1_withdraws] "p1" = true.
Proof. cbv zeta. by_computing. Qed.

(** Take two actions by one actor on one basis, and two registers. Let the same [says] facts, of all
    but the basis's author, be true in both actions, and the same be unknown. Let one subject have
    the same facts in both registers. Then it is seen under both or under neither: whatever else
    the actions' rules derive, whatever the others' consents are, and in whatever order or however
    often the facts are listed. *)
Theorem consents_are_independent : forall limits now one other reader holder asset ours theirs subject,
  let meaning action := model (flat_map Messages.extract (Messages.payload action)) limits now in
  Messages.actor one = Messages.actor other -> Messages.basis one = Messages.basis other ->
  (forall agent said, agent <> Messages.author (Messages.basis one) ->
     let fact := says agent said in
     (In fact (trues (meaning one)) <-> In fact (trues (meaning other))) /\
     (In fact (unknowns (meaning one)) <-> In fact (unknowns (meaning other)))) ->
  (forall fact, In (subject, fact) ours <-> In (subject, fact) theirs) ->
  Rows.sees limits now one reader holder asset ours subject =
  Rows.sees limits now other reader holder asset theirs subject.
Proof. exact sight_is_independent. Qed.

(** The two actions differ in what is true, but not in what anyone but the lab says. *)
Example consents_are_independent_premises :
  let meaning action := model (flat_map Messages.extract (Messages.payload action)) study_bounds None in
  let said := filter (fun fact => Rows.said_by_another fact (Word "lab")) in
  let one := meaning (Messages.Build_Action (Word "bob") protocol []) in
  let other := meaning (boasting "lab") in
  same_set (trues one) (trues other) = false /\ said (trues one) = said (trues other) /\
  unknowns one = unknowns other /\ bound_exceeded other = false.
Proof. cbv zeta. by_computing. Qed.

(** Bob states that he sees [p2], which is then true in his action. He does not see it. *)
Example a_reader_cannot_state_its_sight :
  let policy := flat_map Messages.extract (Messages.payload (boasting "bob")) in
  let register := [(Word "p1", consents (Word "p1")); (Word "p2", Word "undecided")] in
  let bob_sees :=
    Rows.sees study_bounds None (boasting "bob") (Word "bob") (Word "lab") (Word "scans") register in
  Prelude.member (eval policy study_bounds None) (sight (Word "bob") (Word "p2")) = true /\
  bob_sees (Word "p1") = true /\ bob_sees (Word "p2") = false.
Proof. cbv zeta. by_computing. Qed.
