(** In the paper's runtime, all that agents know and use was stated by its own author. *)

From JustAct Require Import Support.Prelude Framework.Ontology Runtime.Configs Runtime.Updates.
From JustAct Require Import Proofs.Lists Proofs.Runs.

Section Views.
  Context {Agent M A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} `{Equality M}.
  Variable author : M -> Agent.
  Implicit Types system after : System Agent A M.

  (** The message is in a view, an enacted action was built from it, or it counts as stated. *)
  Definition in_use system (message : M) : Prop :=
    (exists agent, In message (view system agent)) \/
    (exists action, In action (enacted (config system)) /\ In message (chosen action)) \/
    In message (explicit (config system)).

  Lemma view_in system agent message :
    In (agent, message) (views system) -> In message (view system agent).
  Proof. intros. apply (in_map snd _ (agent, message)), filter_In. now rewrite decided_true. Qed.

  Lemma step_keeps_explicit system update after :
    step author system update = Some after ->
    incl (explicit (config system)) (explicit (config after)).
  Proof.
    unfold step. destruct (enabled _ _ _), system as [[] ?]; intros [= <-].
    destruct update; simpl; auto with datatypes.
  Qed.

  Lemma chain_keeps_explicit updates system after :
    chain author system updates = Some after ->
    incl (explicit (config system)) (explicit (config after)).
  Proof.
    intros reached. generalize (incl_refl (explicit (config system))). revert reached.
    apply (chain_keeps author
      (fun later => incl (explicit (config system)) (explicit (config later)))).
    intros ? ? ? ?%step_keeps_explicit ?. eapply incl_tran; eassumption.
  Qed.

  Lemma step_uses system update after message :
    step author system update = Some after -> in_use after message ->
    in_use system message \/
    In message (explicit (config after)) /\ update = StateAs (author message) message.
  Proof.
    unfold step. destruct (enabled _ _ _) eqn:can_happen; intros [= <-].
    assert (known : forall agent, In (agent, message) (views system) -> in_use system message)
      by (left; eauto using view_in).
    assert (used :
      forall action, In action (enacted (config system)) -> In message (chosen action) ->
              in_use system message) by (right; eauto).
    assert (said : In message (explicit (config system)) -> in_use system message)
      by (right; eauto).
    intros [[viewer viewed%in_view] | [(action & done & ?) | listed]];
      destruct update as [| new | | |]; cbn [views config enabled] in *; eauto.
    - destruct viewed as [[= <- <-] |]; [right | eauto].
      apply andb_true_iff in can_happen as [_ ->%decided_true].
      destruct (config system). simpl. auto with datatypes.
    - destruct viewed as [[= <- <-] |]; [| eauto]. apply member_true, in_view in can_happen. eauto.
    - apply in_difference in viewed as [? _]. eauto.
    - destruct (config system). eauto.
    - destruct (config system). apply in_app_iff in done as [| [<- | []]]; [eauto |].
      left. left. exists (actor new). apply member_true. eapply forallb_forall; eassumption.
    - destruct (config system). eauto.
    - apply andb_true_iff in can_happen as [_ <-%decided_true]. destruct (config system).
      pose proof listed as [| [<- | []]]%in_app_iff; auto.
    - destruct (config system). eauto.
    - destruct (config system). eauto.
  Qed.

  Lemma chain_uses message updates : forall system after,
    chain author system updates = Some after -> in_use after message ->
    in_use system message \/
    In message (explicit (config after)) /\ In (StateAs (author message) message) updates.
  Proof.
    induction updates as [| update rest IH]; intros system after; simpl; [intros [= <-]; auto |].
    destruct (step author system update) as [next |] eqn:stepped; [| discriminate].
    intros reached [used | []]%(IH _ _ reached); [| auto].
    destruct (step_uses _ _ _ _ stepped used) as [| [?%(chain_keeps_explicit _ _ _ reached) ?]];
      auto.
  Qed.
End Views.
