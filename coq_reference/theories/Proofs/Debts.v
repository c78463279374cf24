(** Where a duty comes from, and what follows when it is overdue. *)

From Coq Require Import ZArith Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties Accesses.
From JustAct.Proofs Require Import Lists Histories Finality.
From JustAct Require Framework.Ontology Runtime.Configs.

#[local] Open Scope nat_scope.

Section Debts.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation extend := (extend dialect).
  Notation rewound := (rewound dialect).
  Notation duties := (duties dialect).
  Implicit Types ledger : Ledger Agent M F.

  Lemma once_upgraded ledger :
    reachable dialect ledger ->
    forall since roster, In (since, roster) (rosters ledger) -> edition roster = 2 ->
    edition (current ledger) = 2.
  Proof.
    intros (first & history & _ & ->). apply extend_keeps; [| now intros ? ? [[= _ <-] | []]].
    intros ledger entry so_far since roster.
    destruct (roster_after dialect ledger entry) as [-> | (new & -> & now & _)];
      [| intros [? | [[= _ <-] | []]]%in_app_iff; [| now rewrite now]];
      intros; apply append_keeps; eauto.
  Qed.

  Lemma marked_is_upgraded ledger position mark :
    reachable dialect ledger -> on_record (rewound ledger position) mark = true ->
    edition (current ledger) = 2.
  Proof.
    intros (first & history & sound & ->). rewrite rewound_history.
    intros [([since roster] & listed & ?)%existsb_exists _]%andb_true_iff. read_out.
    rewrite <- (firstn_skipn position history), extend_app. apply history_keeps.
    eapply once_upgraded; [| eassumption ..]. now exists first, (firstn position history).
  Qed.

  Lemma owed_is_demanded ledger action owed :
    In owed (duties ledger action) ->
    was_permitted dialect ledger action = true /\
    exists key system actor chosen mark fact,
      enactment_at ledger action =
        Some (Build_Signed _ key system (Enactment.Build_Enactment actor chosen (Some mark))) /\
      In (fact, owed) (demands dialect (rewound ledger action) chosen (time mark)).
  Proof.
    unfold Duties.duties, demanded. destruct (was_permitted _ _ _); [| easy].
    destruct (enactment_at _ _) as [[key system [actor chosen [mark |]]] |]; try easy.
    intros ([fact ?] & <- & ?)%in_map_iff. split; [reflexivity |].
    now exists key, system, actor, chosen, mark, fact.
  Qed.

  Lemma owed_was_chosen ledger action owed :
    reachable dialect ledger -> In owed (duties ledger action) ->
    was_permitted dialect ledger action = true /\
    (forall later, duties (extend ledger later) action = duties ledger action) /\
    exists previous key system chosen mark fact,
      let agent := Duty.agent owed in
      let signed :=
        Build_Signed _ key system (inl (Enactment.Build_Enactment agent chosen (Some mark))) in
      let limits := bounds (current (rewound ledger action)) in
      action = S previous /\ nth_error (entries ledger) previous = Some (Does signed) /\
      acts (rewound ledger previous) agent signed = true /\ Opening.actor chosen = agent /\
      In fact (possible dialect limits (time mark) (Ontology.payload (action_of dialect chosen))) /\
      duty dialect fact (time mark) = Some owed.
  Proof.
    intros reached
      (? & key & system & actor & chosen & mark & fact & found & demanded)%owed_is_demanded.
    apply enactment_is_deed in found
      as [(previous & place & entered & accepted)%(deed_was_accepted dialect) own]; [| easy].
    split; [assumption | split].
    - assert (early : action <= length (entries ledger)).
      { subst action. apply nth_error_Some. congruence. }
      intros later. unfold Duties.duties, Duties.demanded.
      destruct (verdicts_stay dialect ledger later action reached early) as (-> & -> & _).
      now rewrite rewound_stays.
    - apply in_flat_map in demanded as (said & ? & demanded).
      destruct (duty dialect said _) as [read |] eqn:means; [| easy].
      destruct (_ == _) eqn:same; [destruct demanded as [[= -> ->] | []] | easy].
      exists previous, key, system, chosen, mark, fact.
      cbn [accepts content Enactment.actor opening] in accepted, own. read_out.
      cbv zeta. replace (Duty.agent owed) with actor by congruence. now repeat split.
  Qed.

  Lemma overdue_falls ledger action owed since now :
    reachable dialect ledger -> In owed (duties ledger action) ->
    status ledger action owed (Some since) [] = OVERDUE -> (since <= now)%Z ->
    (forall access, stands dialect ledger action access now = false) /\
    (forall access, justified dialect ledger action access now = false) /\
    (forall request,
       enforcing (current ledger) = true -> Request.action (content request) = action ->
       serves dialect ledger request now = false).
  Proof.
    intros reached (_ & ? & ? & ? & ? & mark & fact & found & owes)%owed_is_demanded overdue later.
    assert (still : status ledger action owed (Some now) [] = OVERDUE).
    { revert overdue. unfold status. destruct (fulfilment _ _ _); [easy |].
      destruct (Z.leb_spec (Duty.due owed) since), (Z.leb_spec (Duty.due owed) now); easy || lia. }
    assert (fallen : forall access, stands dialect ledger action access now = false).
    { intros. unfold stands, dutiful, demanded. rewrite found. apply andb_false_intro2.
      cbn [content time_of Enactment.mark option_map opening].
      apply andb_false_intro1, andb_false_intro2, negb_false_iff, member_true, in_map_iff.
      now exists (fact, owed). }
    assert (never : forall access, justified dialect ledger action access now = false).
    { apply enactment_is_deed in found as [(? & _ & _ & accepted)%(deed_was_accepted dialect) _];
        [| easy].
      cbn [accepts content Enactment.mark] in accepted. read_out. intros. unfold justified.
      erewrite marked_is_upgraded, fallen by eassumption. apply andb_false_r. }
    repeat split; try assumption. intros request mode <-. unfold serves, allows.
    rewrite mode, never. apply andb_false_r.
  Qed.
End Debts.
