(** The two loops of [Semantics] end, and what holds when they do. No rule need be safe here. *)

From Coq Require Import Lia.
From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.
From JustAct Require Import Slick.Matching Slick.Values Slick.Comparisons Slick.Semantics.
From JustAct Require Import Proofs.Lists.

Definition assumes_less (less more : Fact -> bool) : Prop :=
  forall fact, less fact = true -> more fact = true.

Lemma matches_monotone atoms few many :
  incl few many -> forall binding, incl (matches atoms few binding) (matches atoms many binding).
Proof.
  intros more. induction atoms as [| atom rest IH]; intros binding result; simpl; [easy |].
  rewrite !in_flat_map. intros (fact & known & found). exists fact. split; [auto |].
  destruct (match_atom atom fact binding); [now apply IH | easy].
Qed.

Lemma passes_monotone comparison binding now hopeful hopeful' :
  Bool.le hopeful hopeful' ->
  passes comparison binding now hopeful = true -> passes comparison binding now hopeful' = true.
Proof. unfold passes. destruct (outcome _ _ _); [easy |]. now intros ? ->. Qed.

Lemma hopes_alike hopeful : Bool.le hopeful hopeful.
Proof. now destruct hopeful. Qed.

#[global] Hint Resolve hopes_alike : core.

Lemma in_consequences policy assumed facts now hopeful fact :
  In fact (consequences policy assumed facts now hopeful) <->
  exists rule binding,
    In rule policy /\ In binding (instances rule facts) /\ ground (head rule) binding = fact /\
    (forall atom, In atom (truth_atoms (body rule) false) ->
       assumed (ground atom binding) = false) /\
    forall each, In each (comparisons (body rule) true) -> passes each binding now hopeful = true.
Proof.
  unfold consequences, distinct. rewrite nodup_In, in_flat_map.
  setoid_rewrite in_map_iff. setoid_rewrite filter_In at 1.
  setoid_rewrite andb_true_iff. setoid_rewrite forallb_forall. setoid_rewrite negb_true_iff. split.
  - intros (rule & ? & binding & ?). exists rule, binding. tauto.
  - intros (rule & binding & ?). exists rule. split; [| exists binding]; tauto.
Qed.

Lemma consequences_monotone policy policy' assumed assumed' facts facts' now hopeful hopeful' :
  Bool.le hopeful hopeful' ->
  incl policy policy' -> assumes_less assumed' assumed -> incl facts facts' ->
  incl (consequences policy assumed facts now hopeful)
       (consequences policy' assumed' facts' now hopeful').
Proof.
  intros more_hope more_rules fewer_assumed more_facts fact. rewrite !in_consequences.
  intros (rule & binding & listed & instance & concluded & unblocked & passed).
  exists rule, binding. repeat split; auto.
  - unfold instances in *. rewrite filter_In in *.
    split; [eapply matches_monotone |]; [eassumption | tauto ..].
  - intros atom negated. apply not_true_iff_false. intros blocked%fewer_assumed.
    now rewrite unblocked in blocked.
  - eauto using passes_monotone.
Qed.

Lemma within_length bounds facts :
  within bounds facts = true -> length facts <= Syntax.facts bounds.
Proof. unfold within. rewrite andb_true_iff, Nat.leb_le. tauto. Qed.

Lemma within_subset bounds few many :
  NoDup few -> incl few many -> within bounds many = true -> within bounds few = true.
Proof.
  intros unique more. unfold within. rewrite !andb_true_iff, !Nat.leb_le, !forallb_forall.
  pose proof (NoDup_incl_length unique more). intros [? ?]. split; [lia | auto].
Qed.

Section Fixpoints.
  Variables (policy : Policy) (bounds : Bounds) (now : Moment).
  Notation gamma hopeful assumed := (gamma policy assumed bounds now hopeful).
  Notation consequences hopeful assumed facts := (consequences policy assumed facts now hopeful).

  (** The sets that [gamma] passes through. *)
  Inductive stage (hopeful : bool) (assumed : Fact -> bool) : list Fact -> Prop :=
  | first_stage : stage hopeful assumed []
  | next_stage facts :
      stage hopeful assumed facts -> stage hopeful assumed (consequences hopeful assumed facts).

  Lemma stage_distinct hopeful assumed facts : stage hopeful assumed facts -> NoDup facts.
  Proof. destruct 1; [constructor | apply NoDup_nodup]. Qed.

  Lemma stage_rises hopeful assumed facts :
    stage hopeful assumed facts -> incl facts (consequences hopeful assumed facts).
  Proof. induction 1; [easy | now apply consequences_monotone]. Qed.

  Definition gamma_outcome (hopeful : bool) (assumed : Fact -> bool) (result : option (list Fact))
      : Prop :=
    match result with
    | Some facts =>
        stage hopeful assumed facts /\ within bounds facts = true /\
        incl (consequences hopeful assumed facts) facts
    | None => exists facts, stage hopeful assumed facts /\ within bounds facts = false
    end.

  Lemma gamma_ends hopeful assumed :
    exists result,
      loop (fuel bounds) (gamma_turn policy assumed bounds now hopeful) [] = Some result /\
      gamma_outcome hopeful assumed result.
  Proof.
    apply loop_ends with (invariant := stage hopeful assumed) (size := @length Fact);
      [| constructor].
    intros facts reached. unfold gamma_turn.
    destruct (within bounds facts) eqn:small; [| simpl; eauto].
    destruct (same_set _ _) eqn:still; repeat split; auto using next_stage, within_length.
    - intros fact. apply same_set_true in still. apply still.
    - eapply strictly_longer; eauto using stage_distinct, stage_rises.
  Qed.

  Lemma gamma_result {hopeful assumed result} :
    gamma hopeful assumed = result -> gamma_outcome hopeful assumed result.
  Proof.
    intros <-. unfold Semantics.gamma. now destruct (gamma_ends hopeful assumed) as (? & -> & ?).
  Qed.

  Lemma gamma_distinct {hopeful assumed facts} : gamma hopeful assumed = Some facts -> NoDup facts.
  Proof. now intros [reached%stage_distinct _]%gamma_result. Qed.

  (** Assuming more gives less, and so does hoping less. *)
  Lemma gamma_antitone {hopeful hopeful' less more few many} :
    gamma hopeful more = Some few -> gamma hopeful' less = Some many ->
    Bool.le hopeful hopeful' -> assumes_less less more -> incl few many.
  Proof.
    intros [reached _]%gamma_result (_ & _ & closed)%gamma_result more_hope fewer.
    induction reached; [easy |].
    eapply incl_tran; [| exact closed]. now apply consequences_monotone.
  Qed.

  (** The under-estimates that [model] passes through. *)
  Inductive estimate : list Fact -> Prop :=
  | first_estimate under : gamma false (fun _ => true) = Some under -> estimate under
  | next_estimate under over raised :
      estimate under -> gamma true (member under) = Some over ->
      gamma false (member over) = Some raised -> estimate raised.

  Lemma estimate_is_gamma {under} :
    estimate under -> exists assumed, gamma false assumed = Some under.
  Proof. destruct 1; eauto. Qed.

  Lemma estimate_rises {under} : estimate under -> forall over raised,
    gamma true (member under) = Some over -> gamma false (member over) = Some raised ->
    incl under raised.
  Proof.
    induction 1 as [under first | lower upper under _ IH to_upper to_under];
      intros over raised to_over to_raised.
    - now apply (gamma_antitone first to_raised).
    - apply (gamma_antitone to_under to_raised); [easy |]. red; apply member_incl.
      apply (gamma_antitone to_over to_upper); [easy |]. red; apply member_incl. eauto.
  Qed.

  Lemma estimate_is_under {under} : estimate under -> forall over,
    gamma true (member under) = Some over -> incl under over.
  Proof.
    induction 1 as [under first | lower upper under _ IH to_upper to_under]; intros over to_over.
    - now apply (gamma_antitone first to_over).
    - apply (gamma_antitone to_under to_over); [easy |]. red; apply member_incl.
      apply (gamma_antitone to_under to_upper); [easy |]. red; apply member_incl. auto.
  Qed.

  Inductive model_outcome : Model -> Prop :=
  | overflowed hopeful assumed :
      gamma hopeful assumed = None ->
      assumed = (fun _ => true) \/
      (exists hoped earlier facts, gamma hoped earlier = Some facts /\ assumed = member facts) ->
      model_outcome EXCEEDED
  | settled under over raised :
      estimate under -> gamma true (member under) = Some over ->
      gamma false (member over) = Some raised -> same_members raised under ->
      model_outcome
        {| trues := under; unknowns := difference over under; bound_exceeded := false |}.

  Lemma model_ends start : estimate start ->
    exists result, loop (fuel bounds) (model_turn policy bounds now) start = Some result /\
                   model_outcome result.
  Proof.
    apply loop_ends with (invariant := estimate) (size := @length Fact).
    intros under reached. destruct (estimate_is_gamma reached) as [earlier to_under].
    unfold model_turn.
    destruct (gamma true (member under)) as [over |] eqn:to_over; [| eauto 7 using overflowed].
    destruct (gamma false (member over)) as [raised |] eqn:to_raised; [| eauto 7 using overflowed].
    destruct (same_set raised under) eqn:still.
    - apply same_set_true in still. eauto using settled.
    - repeat split.
      + eauto using next_estimate.
      + apply within_length, (gamma_result to_under).
      + eapply strictly_longer; eauto using gamma_distinct, estimate_rises.
  Qed.

  Lemma model_result : model_outcome (model policy bounds now).
  Proof.
    unfold model.
    destruct (gamma false (fun _ => true)) as [under |] eqn:first; [| eauto using overflowed].
    now destruct (model_ends under (first_estimate _ first)) as (? & -> & ?).
  Qed.

  Lemma valid_is_within :
    valid policy bounds now -> bound_exceeded (model policy bounds now) = false.
  Proof. unfold valid, truth, eval. destruct model_result; simpl; tauto. Qed.
End Fixpoints.
