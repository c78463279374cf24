(** Of two ledgers that differ in their withdrawals, the one with fewer permits no less. *)

From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties Accesses.
From JustAct.Proofs Require Import Lists Histories.
From JustAct Require Framework.Ontology Runtime.Configs.

Lemma start_of_start {T} (start whole rest : list T) :
  firstn (length start) whole = start <->
  length start <= length whole /\ firstn (length start) (whole ++ rest) = start.
Proof.
  rewrite firstn_app. split.
  - intros same. assert (short : length start <= length whole).
    { rewrite <- same, firstn_length. apply Nat.le_min_r. }
    now rewrite (proj2 (Nat.sub_0_le _ _) short), app_nil_r.
  - intros [short%Nat.sub_0_le same]. now rewrite short, app_nil_r in same.
Qed.

Lemma related_starts {T} (related : T -> T -> Prop) one other :
  Forall2 related one other ->
  forall count, Forall2 related (firstn count one) (firstn count other).
Proof. induction 1; intros [|]; simpl; auto. Qed.

Lemma both_stay (a b a' b' : bool) :
  (a = true -> a' = true) -> (b = true -> b' = true) -> a && b = true -> a' && b' = true.
Proof. destruct a, b, a', b'; auto. Qed.

Section Laxness.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation append := (append dialect).
  Notation extend := (extend dialect).
  Notation accepts := (accepts dialect).
  Notation counts := (counts dialect).
  Implicit Types (ledger strict lax : Ledger Agent M F) (copy : Copy M).

  Definition laxer strict lax : Prop :=
    rosters lax = rosters strict /\ serial lax = serial strict /\ agreed lax = agreed strict /\
    ever_agreed lax = ever_agreed strict /\ incl (withdrawn lax) (withdrawn strict).

  (** Shows that two ledgers agree on something that does not read where they differ. *)
  Ltac alike strict lax related :=
    destruct strict, lax, related as (? & ? & ? & ? & _); fields; subst; reflexivity.

  Lemma laxer_counts strict lax copy :
    laxer strict lax -> counts strict copy = true -> counts lax copy = true.
  Proof.
    intros related. unfold Verdicts.counts.
    replace (authentic dialect lax copy) with (authentic dialect strict copy)
      by alike strict lax related.
    replace (is_agreement dialect lax copy) with (is_agreement dialect strict copy)
      by alike strict lax related.
    unfold current. destruct related as (-> & _ & -> & _ & fewer).
    destruct (authentic _ _ _), (is_agreement _ _ _), (_ == 1); trivial. cbn [andb].
    rewrite !negb_true_iff, !member_false. auto.
  Qed.

  Lemma laxer_permits strict lax opening now :
    laxer strict lax ->
    permits dialect strict opening now = true -> permits dialect lax opening now = true.
  Proof.
    intros related. pose proof (fun copy => laxer_counts _ _ copy related) as more.
    unfold permits, legible, current. destruct related as (-> & _ & -> & _).
    rewrite !andb_true_iff, !orb_true_iff, !decided_true, !forallb_forall.
    intros ((? & all) & ? & sourced & ?). split; [intuition | split; [| split]; try assumption].
    intros ? (copy & <- & [? ?%more]%filter_In)%sourced%in_map_iff.
    apply in_map_iff. exists copy. now rewrite filter_In.
  Qed.

  Lemma laxer_append strict lax entry :
    length (entries lax) = length (entries strict) ->
    laxer strict lax -> laxer (append strict entry) (append lax entry).
  Proof.
    intros level related. unfold History.append. rewrite level.
    destruct entry as [| signed | change | |].
    - now destruct (accepts strict _), (accepts lax _).
    - assert (accepts lax (Withdraws signed) = true -> accepts strict (Withdraws signed) = false ->
              incl (map (pair (Withdrawal.author (content signed)))
                (Withdrawal.copies (content signed)))
                (withdrawn strict)) as nothing_new.
      { cbn [History.accepts].
        replace (_ && acts strict _ _)
          with ((edition (current lax) == 2) &&
            acts lax (Withdrawal.author (content signed)) signed)
          by alike strict lax related.
        intros [-> _]%andb_true_iff old%not_true_iff_false ? (copy & <- & ?)%in_map_iff.
        apply member_true, not_false_iff_true. contradict old. apply existsb_exists.
        exists copy. now rewrite old. }
      unfold laxer in *. destruct (accepts strict _), (accepts lax _); fields;
        intuition auto using incl_app, incl_appl, incl_appr, incl_refl.
    - replace (accepts lax _) with (accepts strict (Changes change)) by alike strict lax related.
      destruct related as (-> & -> & -> & -> & ?). now destruct (accepts strict _).
    - exact related.
    - now destruct (accepts strict _), (accepts lax _).
  Qed.

  Variables one other : list (Entry Agent M F).

  Definition in_step strict lax : Prop :=
    length (entries lax) = length (entries strict) /\ laxer strict lax /\
    Forall2 (fun old new => fst new = fst old /\ redone one other (snd old) (snd new))
      (deeds strict) (deeds lax) /\
    fulfilled lax = fulfilled strict.

  Lemma remarked_is_on_record strict lax rest rest' was is :
    one = entries strict ++ rest -> other = entries lax ++ rest' ->
    in_step strict lax -> remarked one other was is -> on_record lax is = on_record strict was.
  Proof.
    intros whole whole' (level & (same & _) & _) (_ & long & starts). unfold on_record.
    f_equal; [now rewrite same, long |]. apply eq_true_iff_eq. rewrite !decided_true.
    now rewrite (start_of_start _ _ rest'), (start_of_start (seen was) _ rest),
      <- whole, <- whole', starts, long, level.
  Qed.

  Lemma same_dates strict lax agent own :
    in_step strict lax -> dated lax agent own = dated strict agent own.
  Proof.
    intros (_ & _ & done & said). unfold dated. rewrite said. do 2 f_equal.
    induction done as [| [? [? ? old]] [? [? ? new]] ? ? (_ & _ & _ & about & marked) _ IH];
      [reflexivity |].
    cbn [flat_map]. rewrite IH. f_equal.
    destruct old as [[? ? [|]] | []], new as [[? ? [|]] | []]; try easy;
      injection about; intros; subst; cbn in marked |- *; now destruct marked as [-> _].
  Qed.

  Lemma redone_is_accepted strict lax rest rest' old new :
    one = entries strict ++ rest -> other = entries lax ++ rest' ->
    in_step strict lax -> redone one other old new ->
    accepts lax (Does new) = accepts strict (Does old).
  Proof.
    intros whole whole' so_far (keyed & here & about & marked).
    pose proof (fun was is => remarked_is_on_record _ _ _ _ was is whole whole' so_far) as recorded.
    destruct so_far as (level & (same & _) & done & _).
    assert (signer : forall agent, acts lax agent new = acts strict agent old).
    { intros. unfold acts, vouches, current. now rewrite same, keyed, here. }
    assert (repeated :
      existsb (fun earlier => subject (content (snd earlier)) == subject (content new))
        (deeds lax) =
      existsb (fun earlier => subject (content (snd earlier)) == subject (content old))
        (deeds strict)).
    { rewrite about. induction done as [| ? ? ? ? (_ & _ & _ & first & _) _ IH]; [reflexivity |].
      cbn [existsb]. now rewrite IH, first. }
    cbn [History.accepts]. rewrite repeated. unfold current. rewrite same.
    destruct (content old) as [[? ? [|]] | []], (content new) as [[? ? [|]] | []];
      try discriminate; injection about; intros; subst; cbn in marked |- *;
      rewrite signer; do 2 f_equal; now apply recorded.
  Qed.

  Lemma counterparts_keep_step strict lax rest rest' old new :
    one = entries strict ++ rest -> other = entries lax ++ rest' ->
    in_step strict lax -> counterpart one other old new ->
    in_step (append strict old) (append lax new).
  Proof.
    intros whole whole' so_far paired. pose proof so_far as (level & related & done & said).
    split; [simpl; now rewrite !app_length, level |].
    destruct old, new; cbn [counterpart] in paired; try easy.
    - unfold History.append.
      rewrite (redone_is_accepted _ _ _ _ _ _ whole whole' so_far paired), level.
      destruct (accepts strict _); (split; [| split]); try assumption. apply Forall2_app; auto.
    - rewrite paired. split; [now apply laxer_append |].
      unfold History.append. now destruct (accepts strict _), (accepts lax _).
    - unfold laxer, History.append in *.
      destruct (accepts strict _); cbn; intuition auto using incl_appl.
    - rewrite paired. split; [now apply laxer_append |].
      unfold History.append. now destruct (accepts strict _), (accepts lax _).
    - destruct paired as (keyed & here & by_agent & tagged & marked).
      unfold History.append. cbn [History.accepts]. unfold acts, vouches, current.
      rewrite (remarked_is_on_record _ _ _ _ _ _ whole whole' so_far marked), (proj1 related),
        keyed, here, by_agent, tagged, said.
      destruct (_ && existsb _ (Fulfilment.tags _)); [| now destruct related].
      unfold laxer. fields. rewrite (same_dates _ _ _ _ so_far), by_agent, tagged, level.
      now destruct marked as [-> _], related.
  Qed.

  Lemma histories_keep_step later later' :
    Forall2 (counterpart one other) later later' -> forall strict lax rest rest',
    one = entries strict ++ later ++ rest -> other = entries lax ++ later' ++ rest' ->
    in_step strict lax -> in_step (extend strict later) (extend lax later').
  Proof.
    induction 1 as [| old new ? ? paired _ IH]; intros strict lax rest rest' whole whole' so_far;
      [assumption |].
    apply (IH _ _ rest rest'); [simpl; now rewrite <- app_assoc .. |].
    eapply counterparts_keep_step; eassumption.
  Qed.

  Definition gist (signed : Signed (Enactment Agent M (Entry Agent M F))) :=
    let enactment := content signed in
    (key signed, Enactment.actor enactment, opening enactment, time_of enactment).

  Lemma same_enactments strict lax position :
    in_step strict lax ->
    option_map gist (enactment_at lax position) = option_map gist (enactment_at strict position).
  Proof.
    intros (_ & _ & done & _). unfold enactment_at.
    induction done as [| [place [? ? old]] [? [? ? new]] ? ? (? & ? & _ & about & marked) _ IH];
      [reflexivity |].
    destruct old as [[? ? was] | []], new as [[? ? is] | []]; try discriminate; [| exact IH].
    injection about as -> ->. cbn in *. subst. destruct (_ && _); [| exact IH].
    destruct was, is; try easy. unfold gist, time_of. cbn. now destruct marked as [-> _].
  Qed.

  Lemma equally_dutiful strict lax action effect now :
    in_step strict lax ->
    rosters (rewound dialect lax action) = rosters (rewound dialect strict action) ->
    dutiful dialect lax action effect now = dutiful dialect strict action effect now.
  Proof.
    intros so_far earlier. pose proof (same_enactments _ _ action so_far) as same.
    unfold dutiful, demanded, demands, status, fulfilment, current.
    destruct so_far as (_ & (-> & _) & _ & ->). rewrite earlier.
    destruct (enactment_at strict action), (enactment_at lax action); try easy.
    now injection same as _ -> -> ->.
  Qed.

  Lemma fewer_permit_no_less roster :
    let strict := extend (founded roster) one in
    let lax := extend (founded roster) other in
    fewer_withdrawals one other ->
    (forall copy, counts strict copy = true -> counts lax copy = true) /\
    (forall opening now,
       permits dialect strict opening now = true -> permits dialect lax opening now = true) /\
    forall action access now,
      (was_permitted dialect strict action = true -> was_permitted dialect lax action = true) /\
      (stands dialect strict action access now = true ->
        stands dialect lax action access now = true) /\
      (justified dialect strict action access now = true ->
        justified dialect lax action access now = true) /\
      (allows dialect strict action access now = true ->
        allows dialect lax action access now = true).
  Proof.
    intros strict lax fewer.
    assert (founding : in_step (founded roster) (founded roster))
      by (repeat split; [apply incl_refl | constructor]).
    assert (at_last : in_step strict lax).
    { apply (histories_keep_step _ _ fewer _ _ [] []); [apply app_nil_end .. | exact founding]. }
    pose proof at_last as (_ & related & _).
    split; [intros ?; now apply laxer_counts | split; [intros ? ?; now apply laxer_permits |]].
    intros action access now.
    assert (earlier : laxer (rewound dialect strict action) (rewound dialect lax action)).
    { unfold strict, lax. rewrite !rewound_history.
      eapply (histories_keep_step _ _ (related_starts _ _ _ fewer action) _ _ (skipn action one)
        (skipn action other));
        [symmetry; apply firstn_skipn .. | exact founding]. }
    pose proof (same_enactments _ _ action at_last) as same. clearbody strict lax.
    unfold allows, justified, once_justified, was_permitted, had_effect, stands.
    rewrite (equally_dutiful _ _ _ _ _ at_last (proj1 earlier)).
    destruct (enactment_at strict action) as [[? ? old] |], (enactment_at lax action)
      as [[? ? new] |];
      try discriminate; [| now destruct (enforcing (current strict))].
    cbn [content Signatures.key]. injection same as -> -> -> ->.
    pose proof (laxer_permits _ _ (opening old) (Some now) related).
    pose proof (laxer_permits _ _ (opening old) (time_of old) earlier).
    unfold grants, legible, member_since, current.
    destruct related as (-> & _ & -> & _), earlier as (-> & _).
    destruct (enforcing _), (_ == 2); repeat split; repeat simple apply both_stay; trivial.
  Qed.
End Laxness.
