(** For safe rules, [gamma] computes Γ and [model] the well-founded model, exactly where the bound
    allows. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.
From JustAct Require Import Slick.Semantics Support.Meaning.
From JustAct Require Import Proofs.Lists Proofs.Fixpoints Proofs.Consequences.

Definition as_set (assumed : Fact -> bool) : Facts := fun fact => assumed fact = true.

Section WellFounded.
  Variables (policy : Policy) (bounds : Bounds).
  Hypothesis all_safe : Forall safe policy.
  Notation gamma assumed := (gamma policy assumed bounds).
  Notation Gamma := (Gamma policy).
  Notation meaning := (model policy bounds).

  Lemma Gamma_antitone less more : subset less more -> subset (Gamma more) (Gamma less).
  Proof.
    intros fewer fact derived closed is_closed. apply derived. intros other follows.
    apply is_closed. revert follows. apply follows_monotone; unfold subset; auto.
  Qed.

  Lemma stage_below assumed facts set :
    stage policy assumed facts -> subset set (as_set assumed) -> subset (listed facts) (Gamma set).
  Proof.
    intros reached fewer. induction reached as [| facts _ IH]; [easy |].
    intros fact follows%consequences_sound closed is_closed; [| assumption].
    apply is_closed. revert follows. apply follows_monotone.
    - intros known derived%IH. now apply derived.
    - intros denied unassumed ?%fewer. congruence.
  Qed.

  Lemma gamma_below {assumed facts} set :
    gamma assumed = Some facts -> subset set (as_set assumed) -> subset (listed facts) (Gamma set).
  Proof. intros [reached _]%gamma_result. now apply stage_below. Qed.

  Lemma gamma_above {assumed facts} set :
    gamma assumed = Some facts -> subset (as_set assumed) set -> subset (Gamma set) (listed facts).
  Proof.
    intros (_ & _ & closed)%gamma_result more fact derived. apply derived. intros other follows.
    apply closed, consequences_complete; [assumption |]. revert follows.
    apply follows_monotone; [easy |]. intros denied ?. apply not_true_iff_false. auto.
  Qed.

  Lemma gamma_member_below {assumed facts} set :
    gamma (member assumed) = Some facts ->
    subset set (listed assumed) -> subset (listed facts) (Gamma set).
  Proof. intros found fewer. apply (gamma_below _ found). now intros fact ?%fewer%member_true. Qed.

  Lemma gamma_member_above {assumed facts} set :
    gamma (member assumed) = Some facts ->
    subset (listed assumed) set -> subset (Gamma set) (listed facts).
  Proof. intros found more. apply (gamma_above _ found). now intros fact ?%member_true%more. Qed.

  Lemma not_false_in_model {under over} :
    estimate policy bounds under -> gamma (member under) = Some over ->
    forall fact, ~ In fact under /\ ~ In fact (difference over under) <-> member over fact = false.
  Proof.
    intros reached to_over fact. rewrite member_false, in_difference.
    pose proof (estimate_is_under _ _ reached _ to_over fact). tauto.
  Qed.

  Lemma model_supported : bound_exceeded meaning = false ->
    forall fact, true_in meaning fact <-> follows policy (true_in meaning) (false_in meaning) fact.
  Proof.
    destruct (model_result policy bounds) as [| under over raised reached to_over to_raised still];
      [easy |].
    intros _ fact. destruct (gamma_result _ _ to_raised) as (staged & _ & closed).
    pose proof (not_false_in_model reached to_over) as falses. split.
    - intros follows%still%(stage_rises _ _ _ staged)%consequences_sound; [| assumption].
      revert follows. apply follows_monotone; intros other; [apply still | apply falses].
    - intros follows. apply still, closed, consequences_complete; [assumption |].
      revert follows. apply follows_monotone; intros other; [apply still | apply falses].
  Qed.

  Lemma estimate_below under :
    estimate policy bounds under -> subset (listed under) (well_founded_truths policy).
  Proof.
    intros reached fact known closed is_closed. revert fact known.
    induction reached as [under first | under over raised _ IH to_over to_raised];
      intros fact known; apply is_closed; revert fact known.
    - now apply (gamma_below _ first).
    - now apply (gamma_member_below _ to_raised), (gamma_member_above _ to_over).
  Qed.

  Lemma model_well_founded : bound_exceeded meaning = false -> forall fact,
    (In fact (trues meaning) <-> well_founded_truths policy fact) /\
    (In fact (unknowns meaning) <->
     Gamma (well_founded_truths policy) fact /\ ~ well_founded_truths policy fact).
  Proof.
    destruct (model_result policy bounds) as [| under over raised reached to_over to_raised still];
      [easy |].
    intros _ fact. cbn [trues unknowns]. rewrite in_difference.
    pose proof (estimate_below _ reached) as below.
    assert (above : subset (well_founded_truths policy) (listed under)).
    { intros truth least. apply least. intros other derived. apply still. revert other derived.
      now apply (gamma_member_above _ to_raised), (gamma_member_below _ to_over). }
    pose proof (gamma_member_below _ to_over above fact).
    pose proof (gamma_member_above _ to_over below fact).
    specialize (below fact). specialize (above fact). unfold listed in *. tauto.
  Qed.

  Definition fits_in_bounds (set : Facts) : Prop :=
    exists facts,
      NoDup facts /\ (forall fact, In fact facts <-> set fact) /\ within bounds facts = true.

  Lemma estimate_first_fits under over :
    estimate policy bounds under -> gamma (member under) = Some over ->
    fits_in_bounds (Gamma (Gamma everything)).
  Proof.
    intros reached. revert over. induction reached as [under first |]; [| eauto].
    intros over to_over. exists over. repeat split.
    - apply (gamma_distinct _ _ to_over).
    - now apply (gamma_member_below _ to_over), (gamma_above _ first).
    - now apply (gamma_member_above _ to_over), (gamma_below _ first).
    - apply (gamma_result _ _ to_over).
  Qed.

  Lemma model_bound : bound_exceeded meaning = false <-> fits_in_bounds (Gamma (Gamma everything)).
  Proof.
    destruct (model_result policy bounds) as [assumed overflow origin |]; simpl;
      [| split; eauto using estimate_first_fits].
    split; [easy |]. intros (largest & _ & exact & fits).
    apply gamma_result in overflow as (facts & staged & <-). symmetry.
    apply (within_subset _ _ largest); eauto using stage_distinct.
    intros fact known. apply exact. revert fact known. apply (stage_below _ _ _ staged).
    destruct origin as [-> | (earlier & previous & found & ->)]; [easy |].
    intros fact derived. apply member_true. revert fact derived. now apply (gamma_above _ found).
  Qed.
End WellFounded.
