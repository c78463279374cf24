(** What one update keeps, and so what any chain of them keeps. *)

From JustAct Require Import Support.Prelude Runtime.Configs Runtime.Updates.
From JustAct Require Import Framework.Ontology Framework.Growth Proofs.Lists.

Section Runs.
  Context {Agent M A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} `{Equality M}.
  Implicit Types (system : System Agent A M) (before : Configs.Config A M).

  Lemma reconfigure_grows before change : growing before (reconfigure before change).
  Proof.
    destruct before, change; split; intros item; simpl; unfold Configs.stated; simpl;
      rewrite ?flat_map_app, ?in_app_iff; tauto.
  Qed.

  Variable author : M -> Agent.

  Lemma step_grows system update after :
    step author system update = Some after -> growing (config system) (config after).
  Proof.
    unfold step. destruct (enabled _ _ _); intros [= <-].
    destruct update; cbn [config]; solve [apply reconfigure_grows | easy].
  Qed.

  Lemma in_view system agent message :
    In message (view system agent) -> In (agent, message) (views system).
  Proof. now intros ([viewer known] & <- & [? <-%decided_true]%filter_In)%in_map_iff. Qed.

  Lemma step_keeps_accurate system update after :
    step author system update = Some after -> accurate system -> accurate after.
  Proof.
    intros stepped was_accurate viewer known. destruct (step_grows _ _ _ stepped) as [kept _].
    unfold step in stepped. destruct (enabled _ _ _) eqn:can_happen; [| discriminate].
    injection stepped as <-. destruct update; cbn [views config] in *; eauto.
    - intros [[= <- <-] | ?]; [| eauto].
      destruct (config system). simpl. unfold Configs.stated. simpl. auto with datatypes.
    - intros [[= <- <-] | ?]; [| eauto]. apply member_true, in_view in can_happen. eauto.
    - intros [? _]%in_difference. eauto.
  Qed.

  Lemma chain_keeps (invariant : System Agent A M -> Prop) :
    (forall system update after,
       step author system update = Some after -> invariant system -> invariant after) ->
    forall updates system after,
      chain author system updates = Some after -> invariant system -> invariant after.
  Proof.
    intros kept.
    induction updates as [| update rest IH]; intros system after; simpl; [congruence |].
    destruct (step author system update) eqn:stepped; [eauto | discriminate].
  Qed.
End Runs.
