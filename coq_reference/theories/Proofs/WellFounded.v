(** For safe rules, [gamma] computes Γ and [model] the well-founded model, exactly where the bound
    allows. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.
From JustAct Require Import Slick.Values Slick.Semantics Support.Meaning.
From JustAct Require Import Proofs.Lists Proofs.Fixpoints Proofs.Consequences.

Definition as_set (assumed : Fact -> bool) : Facts := fun fact => assumed fact = true.

Section WellFounded.
  Variables (policy : Policy) (bounds : Bounds) (now : Moment).
  Hypothesis all_safe : Forall safe policy.
  Notation gamma hopeful assumed := (gamma policy assumed bounds now hopeful).
  Notation Gamma := (Gamma policy now).
  Notation meaning := (model policy bounds now).

  Lemma Gamma_antitone hopeful hopeful' less more :
    Bool.le hopeful hopeful' -> subset less more ->
    subset (Gamma hopeful more) (Gamma hopeful' less).
  Proof.
    intros more_hope fewer fact derived closed is_closed. apply derived. intros other follows.
    apply is_closed. revert follows. apply follows_monotone; unfold subset; auto.
  Qed.

  Lemma stage_below hopeful assumed facts set :
    stage policy now hopeful assumed facts -> subset set (as_set assumed) ->
    subset (listed facts) (Gamma hopeful set).
  Proof.
    intros reached fewer. induction reached as [| facts _ IH]; [easy |].
    intros fact follows%consequences_sound closed is_closed; [| assumption].
    apply is_closed. revert follows. apply follows_monotone; [auto | |].
    - intros known derived%IH. now apply derived.
    - intros denied unassumed ?%fewer. congruence.
  Qed.

  Lemma gamma_below {hopeful assumed facts} set :
    gamma hopeful assumed = Some facts -> subset set (as_set assumed) ->
    subset (listed facts) (Gamma hopeful set).
  Proof. intros [reached _]%gamma_result. now apply stage_below. Qed.

  Lemma gamma_above {hopeful assumed facts} set :
    gamma hopeful assumed = Some facts -> subset (as_set assumed) set ->
    subset (Gamma hopeful set) (listed facts).
  Proof.
    intros (_ & _ & closed)%gamma_result more fact derived. apply derived. intros other follows.
    apply closed, consequences_complete; [assumption |]. revert follows.
    apply follows_monotone; [auto | easy |]. intros denied ?. apply not_true_iff_false. auto.
  Qed.

  Lemma gamma_member_below {hopeful assumed facts} set :
    gamma hopeful (member assumed) = Some facts ->
    subset set (listed assumed) -> subset (listed facts) (Gamma hopeful set).
  Proof. intros found fewer. apply (gamma_below _ found). now intros fact ?%fewer%member_true. Qed.

  Lemma gamma_member_above {hopeful assumed facts} set :
    gamma hopeful (member assumed) = Some facts ->
    subset (listed assumed) set -> subset (Gamma hopeful set) (listed facts).
  Proof. intros found more. apply (gamma_above _ found). now intros fact ?%member_true%more. Qed.

  Lemma not_false_in_model {under over} :
    estimate policy bounds now under -> gamma true (member under) = Some over ->
    forall fact, ~ In fact under /\ ~ In fact (difference over under) <-> member over fact = false.
  Proof.
    intros reached to_over fact. rewrite member_false, in_difference.
    pose proof (estimate_is_under _ _ _ reached _ to_over fact). tauto.
  Qed.

  Lemma model_supported : bound_exceeded meaning = false ->
    forall fact, true_in meaning fact <->
                 follows policy now false (true_in meaning) (false_in meaning) fact.
  Proof.
    destruct (model_result policy bounds now)
      as [| under over raised reached to_over to_raised still]; [easy |].
    intros _ fact. destruct (gamma_result _ _ _ to_raised) as (staged & _ & closed).
    pose proof (not_false_in_model reached to_over) as falses. split.
    - intros follows%still%(stage_rises _ _ _ _ _ staged)%consequences_sound; [| assumption].
      revert follows. apply follows_monotone; auto; intros other; [apply still | apply falses].
    - intros follows. apply still, closed, consequences_complete; [assumption |].
      revert follows. apply follows_monotone; auto; intros other; [apply still | apply falses].
  Qed.

  Lemma estimate_below under :
    estimate policy bounds now under -> subset (listed under) (well_founded_truths policy now).
  Proof.
    intros reached fact known closed is_closed. revert fact known.
    induction reached as [under first | under over raised _ IH to_over to_raised];
      intros fact known; apply is_closed; revert fact known.
    - now apply (gamma_below _ first).
    - now apply (gamma_member_below _ to_raised), (gamma_member_above _ to_over).
  Qed.

  Lemma model_well_founded : bound_exceeded meaning = false -> forall fact,
    (In fact (trues meaning) <-> well_founded_truths policy now fact) /\
    (In fact (unknowns meaning) <->
     Gamma true (well_founded_truths policy now) fact /\ ~ well_founded_truths policy now fact).
  Proof.
    destruct (model_result policy bounds now)
      as [| under over raised reached to_over to_raised still]; [easy |].
    intros _ fact. cbn [trues unknowns]. rewrite in_difference.
    pose proof (estimate_below _ reached) as below.
    assert (above : subset (well_founded_truths policy now) (listed under)).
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
    estimate policy bounds now under -> gamma true (member under) = Some over ->
    fits_in_bounds (Gamma true (Gamma false everything)).
  Proof.
    intros reached. revert over. induction reached as [under first |]; [| eauto].
    intros over to_over. exists over. repeat split.
    - apply (gamma_distinct _ _ _ to_over).
    - now apply (gamma_member_below _ to_over), (gamma_above _ first).
    - now apply (gamma_member_above _ to_over), (gamma_below _ first).
    - apply (gamma_result _ _ _ to_over).
  Qed.

  Lemma model_bound :
    bound_exceeded meaning = false <-> fits_in_bounds (Gamma true (Gamma false everything)).
  Proof.
    destruct (model_result policy bounds now) as [hopeful assumed overflow origin |]; simpl;
      [| split; eauto using estimate_first_fits].
    split; [easy |]. intros (largest & _ & exact & fits).
    apply gamma_result in overflow as (facts & staged & <-). symmetry.
    apply (within_subset _ _ largest); eauto using stage_distinct.
    intros fact known. apply exact. apply (Gamma_antitone hopeful true (Gamma false everything)
      (Gamma false everything)); [now destruct hopeful | easy |].
    revert fact known. apply (stage_below _ _ _ _ staged).
    destruct origin as [-> | (hoped & earlier & previous & found & ->)]; [easy |].
    intros fact derived. apply member_true, (gamma_above everything found); [easy |].
    revert fact derived. now apply Gamma_antitone.
  Qed.
End WellFounded.
