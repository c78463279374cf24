(** Two policies with the same rules are evaluated in step, turn by turn. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees.
From JustAct Require Import Slick.Values Slick.Semantics Proofs.Lists Proofs.Fixpoints.

Definition alike (a b : list Fact) : Prop := same_members a b /\ NoDup a /\ NoDup b.

Definition same_model (a b : Model) : Prop :=
  same_members (trues a) (trues b) /\
  same_members (unknowns a) (unknowns b) /\
  bound_exceeded a = bound_exceeded b.

Lemma within_alike bounds a b : alike a b -> within bounds a = within bounds b.
Proof.
  intros (ab & ? & ?). apply eq_true_iff_eq.
  split; (apply within_subset; [assumption | intros fact; apply ab]).
Qed.

Section Order.
  Variables (one other : Policy) (bounds : Bounds) (now : Moment).
  Hypothesis same_rules : same_members one other.

  Lemma consequences_alike hopeful assumed assumed' facts facts' :
    (forall fact, assumed fact = assumed' fact) -> same_members facts facts' ->
    alike (consequences one assumed facts now hopeful)
          (consequences other assumed' facts' now hopeful).
  Proof.
    intros same_assumed same_facts. split; [| split; apply NoDup_nodup].
    split; apply consequences_monotone; auto; intros x; rewrite ?same_assumed;
      solve [apply same_rules | apply same_facts | auto].
  Qed.

  Lemma gamma_alike hopeful assumed assumed' :
    (forall fact, assumed fact = assumed' fact) ->
    both alike (gamma one assumed bounds now hopeful) (gamma other assumed' bounds now hopeful).
  Proof.
    intros same_assumed. unfold gamma.
    destruct (loops_agree (gamma_turn one assumed bounds now hopeful)
                (gamma_turn other assumed' bounds now hopeful) alike (both alike))
      with (fuel := fuel bounds) (state := @nil Fact) (state' := @nil Fact);
      [| now repeat constructor | constructor | assumption].
    intros facts facts' related. unfold gamma_turn.
    pose proof (consequences_alike hopeful _ _ _ _ same_assumed (proj1 related)) as following.
    rewrite (within_alike _ _ _ related), (same_set_same _ _ _ _ (proj1 following) (proj1 related)).
    destruct (within bounds facts'); [| constructor].
    destruct (same_set _ _); [now constructor | assumption].
  Qed.

  Lemma model_alike : same_model (model one bounds now) (model other bounds now).
  Proof.
    unfold model.
    destruct (gamma_alike false (fun _ => true) (fun _ => true)) as [| start start' [starts _]];
      [easy .. |].
    destruct (loops_agree (model_turn one bounds now) (model_turn other bounds now)
                same_members same_model)
      with (fuel := fuel bounds) (state := start) (state' := start'); [| easy ..].
    intros under under' unders. unfold model_turn.
    destruct (gamma_alike true _ _ (member_same _ _ unders)) as [| over over' [overs _]];
      [easy |].
    destruct (gamma_alike false _ _ (member_same _ _ overs)) as [| raised raised' [raiseds _]];
      [easy |].
    rewrite (same_set_same _ _ _ _ raiseds unders).
    destruct (same_set _ _); [| assumption].
    split; [assumption | split; [| reflexivity]].
    intros fact. cbn [unknowns]. now rewrite !in_difference, (overs fact), (unders fact).
  Qed.
End Order.
