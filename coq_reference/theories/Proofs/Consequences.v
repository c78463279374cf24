(** For safe rules, the program [consequences] computes the relation [follows]. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.
From JustAct Require Import Slick.Matching Slick.Values Slick.Comparisons Slick.Semantics.
From JustAct Require Import Support.Meaning Proofs.Fixpoints Proofs.Bindings.

Lemma in_truth_atoms atom literals sign :
  In atom (truth_atoms literals sign) <-> In {| positive := sign; cond := Holds atom |} literals.
Proof.
  unfold truth_atoms. rewrite in_flat_map. split.
  - intros ([other [held | | |]] & listed & found); simpl in found; try easy.
    destruct (eqb_spec other sign) as [-> |]; [destruct found as [-> |] |]; easy.
  - intros listed. eexists; split; [exact listed |]. simpl. rewrite eqb_reflx. now left.
Qed.

Lemma in_comparisons comparison literals sign :
  In comparison (comparisons literals sign) <->
  In {| positive := sign; cond := comparison |} literals /\
  exists one operator other, comparison = Compare one operator other.
Proof.
  unfold comparisons. rewrite in_flat_map. split.
  - intros ([other []] & listed & found); simpl in found; try easy.
    destruct (eqb_spec other sign) as [-> |]; [destruct found as [<- |] |]; now eauto.
  - intros (listed & ? & ? & ? & ->). eexists; split; [exact listed |].
    simpl. rewrite eqb_reflx. now left.
Qed.

Lemma follows_monotone policy now hopeful hopeful' trues trues' falses falses' :
  Bool.le hopeful hopeful' -> subset trues trues' -> subset falses falses' ->
  subset (follows policy now hopeful trues falses) (follows policy now hopeful' trues' falses').
Proof.
  intros ? ? ? fact (rule & listed & binding & concluded & holds).
  exists rule. split; [assumption |]. exists binding. split; [assumption |].
  intros [sign [atom | | |]] condition%holds; try assumption.
  - destruct sign, condition as (found & ? & ?); exists found; simpl in *; auto.
  - destruct condition. split; eauto using passes_monotone.
Qed.

(** Once a safe rule's positive conditions are matched, the rest of it has no holes. *)
Section Matched.
  Context {rule : Rule} {facts : list Fact} {binding : Binding}.
  Hypothesis is_safe : safe rule.
  Hypothesis matched : all_among facts binding (truth_atoms (body rule) true).
  Notation made := (head rule :: truth_atoms (body rule) false).

  Lemma all_bound atom :
    In atom made \/ In atom (check_atoms (body rule)) ->
    forall name, has_var name atom -> binding name <> None.
  Proof.
    intros place name occurs. destruct (proj1 is_safe name) as (binder & positive & binds).
    - apply in_app_iff. destruct place; eauto using leaf_of_part.
    - destruct (matched _ positive) as (fact & ? & _). eauto using stands_for_binds.
  Qed.

  Lemma made_stands atom : In atom made -> stands_for binding atom (ground atom binding).
  Proof. intros. apply stands_for_ground, all_bound. auto. Qed.

  Lemma made_is_ground whole atom fact :
    extends binding whole -> In atom made -> stands_for whole atom fact ->
    ground atom binding = fact.
  Proof.
    intros more place stands.
    destruct (extension_is_idle _ _ atom more (all_bound _ (or_introl place))) as [<- _].
    apply stands_for_is_ground; [assumption |].
    intros wild. apply (proj1 (proj2 is_safe)). eauto using leaf_of_part.
  Qed.

  Lemma checks_are_settled whole literal :
    extends binding whole -> In literal (body rule) ->
    check_holds (cond literal) binding = check_holds (cond literal) whole.
  Proof.
    intros more listed.
    destruct (cond literal) as [| atoms | atoms |] eqn:check; try reflexivity; simpl;
      f_equal; apply map_ext_in; intros atom compared; symmetry;
      apply (extension_is_idle _ _ _ more), all_bound; right;
      apply in_flat_map; exists literal; now rewrite check.
  Qed.

  Lemma comparisons_are_settled whole literal now hopeful :
    extends binding whole -> In literal (body rule) ->
    passes (cond literal) binding now hopeful = passes (cond literal) whole now hopeful.
  Proof.
    intros more listed. destruct (cond literal) as [| | | one operator other] eqn:check; try easy.
    assert (sides : forall side, incl side (one ++ other) ->
              side_value side binding now = side_value side whole now).
    { intros side inside. unfold side_value.
      rewrite (map_ext_in _ (fun operand => operand_value operand whole now)); [easy |].
      intros [atom |] compared%inside; [| easy]. simpl. f_equal. symmetry.
      apply (extension_is_idle _ _ _ more), all_bound. right.
      apply in_flat_map. exists literal. rewrite check. split; [assumption |].
      apply in_flat_map. exists (Term atom). simpl. auto. }
    unfold passes, outcome. rewrite (sides one), (sides other); auto with datatypes.
  Qed.
End Matched.

Section Consequences.
  Variables (policy : Policy) (assumed : Fact -> bool) (facts : list Fact).
  Variables (now : Moment) (hopeful : bool).
  Hypothesis all_safe : Forall safe policy.
  Notation computed := (listed (consequences policy assumed facts now hopeful)).
  Notation described :=
    (follows policy now hopeful (listed facts) (fun fact => assumed fact = false)).

  Lemma consequences_sound : subset computed described.
  Proof.
    intros fact (rule & binding & listed & instance & <- & unblocked & passed)%in_consequences.
    apply filter_In in instance as [[_ matched]%matches_sound checked].
    pose proof (proj1 (Forall_forall _ _) all_safe _ listed) as is_safe.
    pose proof (made_stands is_safe matched) as stands.
    exists rule. split; [assumption |]. exists binding. split; [apply stands; now left |].
    rewrite forallb_forall in checked.
    intros [sign [atom | | | one operator other]] condition;
      try exact (eqb_prop _ _ (checked _ condition)).
    - apply in_truth_atoms in condition. destruct sign; [now apply matched |].
      exists (ground atom binding). split; [apply stands; now right | now apply unblocked].
    - assert (compared : In (Compare one operator other) (comparisons (body rule) sign))
        by (apply in_comparisons; eauto).
      destruct sign; [split; auto |]. destruct is_safe as (_ & _ & _ & none).
      now rewrite none in compared.
  Qed.

  Lemma consequences_complete : subset described computed.
  Proof.
    intros fact (rule & listed & whole & concluded & holds). apply in_consequences.
    pose proof (proj1 (Forall_forall _ _) all_safe _ listed) as is_safe.
    destruct (matches_complete facts whole (truth_atoms (body rule) true))
      with (binding := fun _ : string => @None Fact) as (binding & found & more);
      [now intros atom condition%in_truth_atoms%holds | easy |].
    destruct (matches_sound _ _ _ _ found) as [_ matched].
    exists rule, binding. repeat split; [assumption | ..].
    - apply filter_In. split; [assumption |]. apply forallb_forall. intros literal condition.
      pose proof (checks_are_settled is_safe matched _ _ more condition) as settled.
      apply holds in condition. unfold condition_holds in condition.
      destruct (cond literal); try reflexivity; apply eqb_true_iff; congruence.
    - apply (made_is_ground is_safe matched whole); simpl; auto.
    - intros atom negated.
      destruct (holds _ (proj1 (in_truth_atoms _ _ _) negated)) as (denied & stands & unassumed).
      rewrite (made_is_ground is_safe matched whole atom denied); simpl; auto.
    - intros each (condition & ? & ? & ? & ->)%in_comparisons.
      etransitivity; [apply (comparisons_are_settled is_safe matched _ _ _ _ more condition) |].
      apply (holds _ condition).
  Qed.
End Consequences.
