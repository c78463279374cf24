(** The Python of safety, reflection and matching means what its twin does. *)

From JustAct Require Import Equivalences.Running Support.Trees.
From JustAct.Slick Require Import Syntax Safety Reflection Matching.
From JustAct.Generated.slick Require syntax safety reflection matching.

Theorem syntax_defaults :
  returns syntax.defaults (item nothing (item 30000%Z (item 100 (item 1000%Z nothing)))).
Proof. reflexivity. Qed.

#[global] Instance syntax_Compare_atoms one operator other :
  returns (syntax.Compare_atoms (Compare one operator other))
    (operand_atoms (Compare one operator other)).
Proof.
  open. each_gives (fun operand => match operand with Term _ => [operand] | Now => [] end). tidy.
  rewrite (each_flat _ _ (fun operand => match operand with Term atom => [atom] | Now => [] end)).
  - rewrite flat_over_flat. apply f_equal, flat_map_ext. now intros [|].
  - intros ? ([|] & _ & found)%in_flat_map; [now destruct found as [<- |] | easy].
Qed.

Lemma parts_are_lower parts fuel :
  height (Tuple parts) < S fuel -> forall part, In part parts -> height part < fuel.
Proof.
  intros enough part inside. simpl in enough.
  pose proof (proj1 (list_max_le (map height parts) _) (le_n _)) as highest.
  rewrite Forall_forall in highest. specialize (highest _ (in_map height _ _ inside)). lia.
Qed.

(** Starts the proof about a recursive function, by induction on its fuel. *)
Ltac recursive within :=
  lazymatch goal with
  | |- forall fuel, _ => induction fuel as [| fuel IH]; [now intros | intros; red; cbn [within]; plumb]
  end.

#[global] Hint Extern 1 (height _ < _) =>
  eapply parts_are_lower; [eassumption | eauto using in_combine_l, in_map] : premises.

Lemma leaves_ends : forall fuel atom,
  height atom < fuel -> returns (safety.leaves_within fuel atom) (leaves atom).
Proof.
  recursive safety.leaves_within. destruct atom; go.
Qed.

#[global] Instance safety_leaves atom : returns (safety.leaves atom) (leaves atom).
Proof. apply leaves_ends, le_n. Qed.

#[local] Instance occurs variable atom : decides (safety.has_var variable atom) (In variable (leaves atom)) | 5.
Proof. reflect. Qed.

#[global] Instance safety_has_var name atom : decides (safety.has_var (Var name) atom) (has_var name atom).
Proof. apply occurs. Qed.

Lemma same_sign (a b : bool) : (a == b) = Bool.eqb a b.
Proof. now destruct a, b. Qed.

#[global] Instance safety_truth_atoms body sign : returns (safety.truth_atoms body sign) (truth_atoms body sign).
Proof.
  open. rewrite (each_flat _ _ (fun literal => truth_atoms [literal] sign)).
  - apply f_equal, flat_map_ext. intros. apply app_nil_r.
  - now intros [[] []] _; destruct sign.
Qed.

#[global] Instance safety_check_atoms body : returns (safety.check_atoms body) (check_atoms body).
Proof.
  open. rewrite (each_flat _ _ (fun literal => check_atoms [literal])).
  - apply f_equal, flat_map_ext. intros. apply app_nil_r.
  - intros [? []] _; go.
Qed.

#[global] Instance safety_comparisons body sign : returns (safety.comparisons body sign) (comparisons body sign).
Proof.
  open. rewrite (each_flat _ _ (fun literal => comparisons [literal] sign)).
  - apply f_equal, flat_map_ext. intros. apply app_nil_r.
  - now intros [[] []] _; destruct sign.
Qed.

Lemma only_comparisons body sign each :
  In each (comparisons body sign) -> exists one operator other, each = Compare one operator other.
Proof.
  intros ([? []] & _ & found)%in_flat_map; simpl in found; try easy.
  destruct (eqb _ _); [destruct found as [<- | []]; eauto | easy].
Qed.

#[global] Instance safety_safe rule : decides (safety.safe rule) (safe rule).
Proof.
  open. set (valued := flat_map operand_atoms (comparisons (body rule) true)).
  rewrite ?safety_comparisons. cbn.
  rewrite (each_flat (comparisons _ _) _ (fun each => [operand_atoms each]))
    by now intros ? (? & ? & ? & ->)%only_comparisons.
  decide_it. unfold safe. cbn. rewrite !in_app_iff.
  replace (flat_map leaves (map _ (comparisons _ _))) with (flat_map leaves valued)
    by (unfold valued; now rewrite flat_over_flat, flat_over_map).
  fold valued. rewrite ?app_nil_r.
  assert (none : forall all : list Cond, (if all then false else true) <> true <-> all = [])
    by now intros [|].
  rewrite none. split; intros [bound rest]; (split; [| tauto]).
  - now intros name [|]%bound.
  - intros [| name | |]; try (now left). right. now apply bound.
Qed.

#[global] Instance safety_fact_rule fact : returns (safety.fact_rule fact) (fact_rule fact).
Proof. run. Qed.

#[global] Instance safety_safe_fact fact : returns (safety.safe_fact fact) (proj1_sig (safe_fact fact)).
Proof. run. Qed.

#[global] Instance reflection_reflect_author rule author :
  returns (reflection.reflect_author rule author) (reflect_author rule author).
Proof. run. Qed.

#[global] Instance reflection_safe_reflect_author rule author (is_safe : safe rule) :
  returns (reflection.safe_reflect_author rule author)
    (proj1_sig (safe_reflect_author (exist _ rule is_safe) author)).
Proof.
  open. destruct (safety_safe rule) as (b & -> & right). apply right in is_safe as ->. go.
Qed.

Lemma as_atom_injective fact : forall other, as_atom fact = as_atom other -> fact = other.
Proof.
  induction fact as [| parts IH]; intros [| others] [= alike]; f_equal; [easy |].
  revert others alike. induction IH; intros [|] [=]; f_equal; auto.
Qed.

Lemma unequal_lengths (atoms others : list Atom) :
  (length atoms == length others) = false -> (Tuple atoms == Tuple others) = false.
Proof. intros differ. destruct (Tuple _ == _) eqn:same; [absurd_case | easy]. Qed.

Lemma match_atom_ends : forall fuel atom fact binding,
  height atom < fuel ->
  returns (matching.match_atom_within fuel atom fact binding) (match_atom atom fact binding).
Proof.
  recursive matching.match_atom_within. destruct atom as [text | name | | parts].
  - destruct fact as [word |]; cbn; [destruct (equal text word) |]; go.
  - cbn. destruct (binding name) as [value |]; [destruct (equal value fact) |]; go.
  - easy.
  - destruct fact as [| facts]; [go |]. pose proof (parts_are_lower _ _ H) as lower. clear H.
    cbn - [match_atom]. destruct (length parts == length facts) eqn:lengths; cbn - [match_atom].
    + rewrite ?lengths. cbn - [match_atom]. apply decided_true in lengths. revert facts binding lengths.
      induction parts as [| part parts rest]; intros [| fact facts] binding [=]; [easy |].
      cbn. rewrite IH by auto with datatypes.
      destruct (match_atom part fact binding); [apply rest; auto with datatypes | easy].
    + rewrite unequal_lengths by now rewrite map_length. apply f_equal. read_hypotheses. clear lower.
      revert facts binding lengths.
      induction parts as [| part parts rest]; intros [| fact facts] binding differ; try easy.
      cbn. destruct (match_atom part fact binding); [apply rest; simpl in *; lia | easy].
Qed.

#[global] Instance matching_match_atom atom fact binding :
  returns (matching.match_atom atom fact binding) (match_atom atom fact binding).
Proof. apply match_atom_ends, le_n. Qed.

Lemma substitute_ends : forall fuel atom binding,
  height atom < fuel ->
  returns (matching.substitute_within fuel atom binding) (substitute atom binding).
Proof. recursive matching.substitute_within. destruct atom; go. Qed.

#[global] Instance matching_substitute atom binding :
  returns (matching.substitute atom binding) (substitute atom binding).
Proof. apply substitute_ends, le_n. Qed.

Lemma same_parts ones : forall others,
  same (Tuple ones) (Tuple others) =
  (length ones == length others) && forallb (fun x => same (fst x) (snd x)) (combine ones others).
Proof.
  induction ones as [| one ones IH]; intros [| other others]; try reflexivity.
  change (same one other && same (Tuple ones) (Tuple others) = 
          (S (length ones) == S (length others)) &&
          (same one other && forallb (fun x => same (fst x) (snd x)) (combine ones others))).
  rewrite IH. destruct (same one other), (equal (length _) _), (equal (S _) _); easy || lia.
Qed.

Lemma different_parts ones : forall others,
  different (Tuple ones) (Tuple others) =
  negb (length ones == length others) ||
  existsb (fun x => different (fst x) (snd x)) (combine ones others).
Proof.
  induction ones as [| one ones IH]; intros [| other others]; try reflexivity.
  change (different one other || different (Tuple ones) (Tuple others) =
          negb (S (length ones) == S (length others)) ||
          (different one other || existsb (fun x => different (fst x) (snd x)) (combine ones others))).
  rewrite IH. destruct (different one other), (equal (length _) _), (equal (S _) _); easy || lia.
Qed.

Lemma first_of_pair {T U} (x : T * U) ones others : In x (combine ones others) -> In (fst x) ones.
Proof. destruct x. apply in_combine_l. Qed.

#[local] Hint Extern 1 (height (fst _) < _) =>
  eapply parts_are_lower; [eassumption | eapply first_of_pair; eassumption] : premises.

Lemma same_ends : forall fuel one other,
  height one < fuel -> returns (matching.same_within fuel one other) (same one other).
Proof.
  recursive matching.same_within. destruct one, other; rewrite ?same_parts; go.
Qed.

#[global] Instance matching_same one other : returns (matching.same one other) (same one other).
Proof. apply same_ends, le_n. Qed.

Lemma different_ends : forall fuel one other,
  height one < fuel -> returns (matching.different_within fuel one other) (different one other).
Proof.
  recursive matching.different_within. destruct one, other; rewrite ?different_parts; go.
Qed.

#[global] Instance matching_different one other : returns (matching.different one other) (different one other).
Proof. apply different_ends, le_n. Qed.

Lemma all_pairs {T} (related : T -> T -> bool) items :
  forallb (fun x => related (fst x) (snd x)) (pairs_of items) = every_two related items.
Proof. induction items as [| ? ? IH]; simpl; [easy |]. now rewrite forallb_app, all_map, IH. Qed.

Definition is_check (cond : Cond) : bool := match cond with Same _ | Diff _ => true | _ => false end.

#[global] Instance matching_check_holds check binding :
  is_check check = true -> returns (matching.check_holds check binding) (check_holds check binding).
Proof. destruct check; try easy; run; apply all_pairs. Qed.

#[global] Instance matching_instances rule facts :
  returns (matching.instances rule (facts : list Fact)) (instances rule facts).
Proof.
  open. advance.
  match goal with |- for_loop _ _ ?body ?after = _ =>
    assert (loop : forall atoms bindings,
      for_loop atoms bindings body after = after (flat_map (matches atoms facts) bindings))
  end.
  { induction atoms as [| atom atoms IH]; intros; cbn [for_loop matches]; [now rewrite flat_as_map, map_id |].
    erewrite each_flat by (intros; evaluate). cbv beta iota.
    erewrite each_flat by (intros; evaluate). cbv beta iota.
    rewrite (each_flat _ _ (fun found => match found with Some b => [b] | None => [] end)).
    - rewrite IH.
      match goal with |- ?f = ?g => match g with context [flat_map ?m bindings] =>
        match f with context [flat_map (matches atoms facts) ?l] =>
          replace (flat_map (matches atoms facts) l) with (flat_map m bindings); [easy |] end end end.
      rewrite !flat_over_flat. apply flat_map_ext. intros binding. rewrite flat_over_map.
      apply flat_map_ext. intros fact. destruct (match_atom _ _ _); cbn; now rewrite ?app_nil_r.
    - intros ? ([|] & _ & found)%in_flat_map; [now destruct found as [<- |] | easy]. }
  rewrite loop. clear loop. tidy. advance.
  set (checks := map _ (filter _ (body rule))).
  set (passed binding (check : Item bool (Item Cond Nothing)) :=
    check_holds (item_value (after_item check)) binding == item_value check).
  rewrite (each_flat _ _ (fun binding => if forallb (passed binding) checks then [binding] else [])).
  - rewrite flat_as_filter, map_id. apply f_equal, filter_ext. intros binding.
    unfold checks, passed. tidy. apply all_alike. intros [? []]; cbn; now rewrite ?same_sign.
  - intros binding _. rewrite (each_flat _ _ (fun check => [passed binding check])); [go |].
    intros ? ([? []] & <- & [_ kind]%filter_In)%in_map_iff; try easy;
      cbn; now rewrite matching_check_holds.
Qed.
