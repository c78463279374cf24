(** A message leaves its audience only through one of its members. *)

From JustAct Require Import Support.Prelude Framework.Ontology Runtime.Configs Runtime.Updates.
From JustAct Require Import Ledger.Confidence Proofs.Lists Proofs.Runs Proofs.Histories.

Section Secrets.
  Context {Agent M A : Type} `{Action A Agent M} `{ComposedAction A M}.
  Context `{Equality Agent} `{Equality M}.
  Variable addressing : Addressing Agent M.
  Notation Update := (Update Agent A M).
  Notation author := (Addressing.author addressing).
  Implicit Types (system after : System Agent A M) (updates : list Update) (secret : M).

  Lemma chain_of_keeps (invariant : System Agent A M -> Prop) updates :
    (forall system update after, In update updates ->
       step author system update = Some after -> invariant system -> invariant after) ->
    forall system after,
      chain author system updates = Some after -> invariant system -> invariant after.
  Proof.
    induction updates as [| update rest IH]; intros kept system after; simpl in *; [congruence |].
    destruct (step author system update) eqn:stepped; [| discriminate].
    intros reached ?. eapply IH; [| exact reached |]; eauto.
  Qed.

  Lemma secrets_stay updates after secret :
    chain author initial updates = Some after ->
    (forall insider other,
       let told : Update := Gossip insider other secret in
       In told updates -> may_see addressing insider secret = true ->
       discreet addressing told = true) ->
    (forall agent, In secret (view after agent) -> may_see addressing agent secret = true) /\
    (In secret (Configs.agreed (config after)) -> only addressing secret <> None ->
     exists agreements,
       let agreeing : Update := Agree agreements in
       In agreeing updates /\ discreet addressing agreeing = false).
  Proof.
    intros reached honest. split.
    - intros agent known%in_view. revert agent known. pattern after.
      eapply chain_of_keeps; [| exact reached | easy].
      intros system update next made stepped kept viewer. unfold step in stepped.
      destruct (enabled _ _ _) eqn:can_happen; [injection stepped as <- | discriminate].
      destruct update; cbn [views enabled] in *; auto.
      + intros [[= <- ->] |]; [| auto]. apply andb_true_iff in can_happen as [_ <-%decided_true].
        unfold may_see. rewrite (proj2 (decided_true _) eq_refl). now destruct (only _ _).
      + intros [[= <- ->] |]; [| auto]. apply member_true, in_view, kept in can_happen.
        exact (honest _ _ made can_happen).
      + intros [? _]%in_difference. auto.
    - pattern after. eapply chain_of_keeps; [| exact reached | easy].
      intros [[] ?] update next made stepped kept. unfold step in stepped.
      destruct (enabled _ _ _); [injection stepped as <- | discriminate].
      destruct update as [| | agreements | |]; try exact kept.
      intros listed named. exists agreements. split; [assumption |].
      apply not_true_iff_false. intros none%decided_true. apply (@in_nil _ secret).
      rewrite <- none. apply filter_In. now destruct (only addressing secret).
  Qed.

  (** What an honest receiver takes in, it may see. *)
  Lemma admitted_may_be_seen {N F} (ledger : History.Ledger Agent N F) letter signed secret :
    admits addressing ledger letter signed = true -> In secret (Disclosure.copies letter) ->
    may_see addressing (receiver letter) secret = true.
  Proof.
    intros admitted carried. destruct (only addressing secret) eqn:named;
      [| unfold may_see; now rewrite named].
    assert (hidden : In secret (confidential addressing (Disclosure.copies letter)))
      by (apply filter_In; now rewrite named).
    destruct signed; cbn [admits] in admitted; [| read_out; now rewrite admitted in hidden].
    apply andb_true_iff in admitted as [[[[= _ <-]%decided_true all]%andb_true_iff _]%andb_true_iff kept].
    unfold leaks in kept. rewrite negb_involutive, forallb_forall in kept.
    rewrite forallb_forall in all. now apply kept, member_true, all.
  Qed.
End Secrets.
