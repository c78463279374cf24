(** Later entries change no verdict, and what is served rests on one. *)

From Coq Require Import Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct.Proofs Require Import Lists Histories.
From JustAct Require Framework.Ontology Framework.Effects Runtime.Configs.

Lemma first_found {T U} (find : T -> list U) items found :
  hd_error (flat_map find items) = Some found -> exists item, In item items /\ In found (find item).
Proof.
  intros first. apply in_flat_map. destruct (flat_map _ _); [easy | left; now injection first].
Qed.

Lemma none_found {T U} (find : T -> list U) items more :
  (forall item, In item more -> find item = []) ->
  flat_map find (items ++ more) = flat_map find items.
Proof.
  intros none. rewrite flat_map_app, <- app_nil_r. f_equal.
  induction more; simpl in *; [| rewrite none, IHmore]; auto.
Qed.

Section Finality.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation extend := (extend dialect).
  Notation rewound := (rewound dialect).
  Implicit Types ledger : Ledger Agent M F.

  Lemma enactment_is_deed ledger position signed :
    enactment_at ledger position = Some signed ->
    In (position, Build_Signed _ (key signed) (system signed) (inl (content signed)))
      (deeds ledger) /\
    Enactment.actor (content signed) = Opening.actor (opening (content signed)).
  Proof.
    intros ([place [? ? [deed |]]] & ? & found)%first_found; [cbn [content] in found | easy].
    destruct (_ && _) eqn:fits; [destruct found as [<- | []] | easy]. read_out. now subst.
  Qed.

  Lemma write_is_deed ledger position write :
    write_at ledger position = Some write ->
    exists key system, In (position, Build_Signed _ key system (inr write)) (deeds ledger).
  Proof.
    intros ([place [? ? [| deed]]] & ? & found)%first_found; [easy | cbn [content] in found].
    destruct (_ == _) eqn:fits; [destruct found as [<- | []] | easy]. read_out. subst. eauto.
  Qed.

  Lemma deeds_stay ledger later position :
    position <= length (entries ledger) ->
    enactment_at (extend ledger later) position = enactment_at ledger position /\
    write_at (extend ledger later) position = write_at ledger position.
  Proof.
    intros early. unfold enactment_at, write_at.
    destruct (deeds_extend dialect later ledger) as (more & -> & placed).
    split; f_equal; apply none_found; intros [place signed] (? & ? & _ & ? & _)%placed;
      rewrite (proj2 (decided_false (equal place position))) by lia; now destruct (content signed).
  Qed.

  Lemma mark_is_earlier ledger position mark :
    on_record (rewound ledger position) mark = true ->
    length (seen mark) <= length (entries ledger).
  Proof.
    intros [unseen start%(f_equal (@length _))]%on_record_starts. unfold History.rewound in start.
    rewrite entries_extend, !app_length, firstn_length in start. simpl in start. lia.
  Qed.

  Lemma verdicts_stay ledger later position :
    let after := extend ledger later in
    reachable dialect ledger -> position <= length (entries ledger) ->
    enactment_at after position = enactment_at ledger position /\
    was_permitted dialect after position = was_permitted dialect ledger position /\
    (forall access,
      had_effect dialect after position access = had_effect dialect ledger position access) /\
    lapsed dialect after position = lapsed dialect ledger position /\
    write_justified dialect after position = write_justified dialect ledger position /\
    write_lapsed dialect after position = write_lapsed dialect ledger position.
  Proof.
    intros after reached early.
    unfold after, lapsed, write_lapsed, was_permitted, had_effect, write_justified.
    destruct (deeds_stay ledger later position early) as [-> ->].
    rewrite (rewound_stays _ _ _ position) by assumption. repeat split.
    - destruct (enactment_at _ _) as [[? ? [? ? [mark |]]] |] eqn:found; try reflexivity.
      apply enactment_is_deed in found as [(? & _ & _ & accepted)%(deed_was_accepted dialect) _];
        [| easy].
      cbn [accepts content Enactment.mark] in accepted. read_out.
      rewrite rewound_stays; eauto using mark_is_earlier.
    - destruct (write_at _ _) as [[] |] eqn:found; try reflexivity.
      apply write_is_deed in found as (? & ? & (? & _ & _ & accepted)%(deed_was_accepted dialect));
        [| easy].
      cbn [accepts content Write.mark] in accepted. read_out.
      rewrite rewound_stays; eauto using mark_is_earlier.
  Qed.

  Lemma served_was_permitted ledger request now :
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
      let there := rewound ledger (Request.action asked) in
      let language := at_ dialect (bounds (current there)) (time_of enactment) in
      let action := action_of dialect (opening enactment) in
      let counting := filter (counts dialect there) (copies (opening enactment)) in
      let config :=
        Configs.Build_Config A M [] (map (fun copy => message (content copy)) counting)
          (agreed there) in
      Request.action asked = S previous /\
      nth_error (entries ledger) previous = Some (Does signed) /\
      acts (rewound ledger previous) (Opening.actor (opening enactment)) signed = true /\
      Configs.permitted_to_enact language config action /\ Effects.effect_of language action access.
  Proof.
    intros asked access reached mode. unfold serves, allows. rewrite mode.
    intros [[_ ?]%andb_true_iff [once standing]%andb_true_iff]%andb_true_iff.
    repeat split; try assumption.
    - intros upgraded. now rewrite upgraded in standing.
    - intros first none. now rewrite first, none, mode in standing.
    - unfold once_justified, was_permitted, had_effect in once. fold asked in once.
      destruct (enactment_at _ _) as [[key system enactment] |] eqn:found; [| easy].
      apply enactment_is_deed in found
        as [(previous & ? & ? & accepted)%(deed_was_accepted dialect) own]; [| easy].
      exists previous, key, system, enactment. cbn [accepts content] in accepted, own.
      rewrite own in accepted. unfold permits, grants in once. read_out. cbv zeta. auto.
  Qed.
End Finality.
