(** Tactics that run the translated spec on arbitrary arguments. Nothing here is trusted. *)

From Coq Require Export Lia.
From JustAct Require Export Python.Objects Proofs.Lists.

#[global] Open Scope nat_scope.
#[global] Arguments each : simpl never.
#[global] Arguments decided : simpl never.
#[global] Arguments equal : simpl never.
#[global] Arguments member : simpl never.
#[global] Arguments distinct : simpl never.
#[global] Arguments Z.of_nat : simpl never.
#[global] Arguments Z.pow : simpl never.
#[global] Arguments Z.add : simpl never.
#[global] Arguments Z.mul : simpl never.
#[global] Arguments Nat.leb : simpl never.
#[global] Arguments Nat.ltb : simpl never.

Ltac unfold_builtins :=
  cbv beta iota zeta delta [
    bind or_raise choose as_itself as_none as_int as_count as_optional as_some not_none as_list
    set_as_list as_set no_items one_item many_items as_pair as_longer_tuple as_case as_left
    as_right left_case right_case inner_case py_isinstance py_is_None of_optional of_case
    set_contains bool_truth list_truth py_not equal_items equal_ends equal_sets equal_values
    equal_ints equal_to_optional equal_optionals equal_once_cast ordered_counts ordered_fractions
    ordered_ints py_GtE py_Gt add_counts add_fractions add_lists join_lists add_ints subtract_ints
    scale_fraction multiply_ints py_Pow py_abs py_floor py_Fraction py_max py_max_default
    iterate_list iterate_set iterate_nothing iterate_items iterate_case in_items in_optional
    in_iterable at_index py_last slice_list count_in first_part second_part any_part py_tuple
    py_list py_len py_frozenset truths py_all py_any py_enumerate py_zip_strict
    py_combinations list_sequence
    case_sequence subtract_sets py_BitOr py_sorted_key py_lookup fuel size case cast attribute
    py_iter py_bool py_Eq py_In py_Add py_Sub py_Mult py_getitem py_slice py_part py_sequence
    its_actor its_basis its_payload its_extra its_stated its_enacted its_agreed its_truth
    its_valid its_affects its_extract its_at its_author its_readable its_compose its_possible
    its_duty its_erasure its_sight its_writer its_audience as_change fact_atom atom_fact text_fact
    text_atom items_fact items_atom list_atom operand_atom operator_text fact_str fact_tuple atom_str
    atom_tuple slice_fact py_str its_atoms iterate_bounds its_trues its_unknowns py_dict py_get
    py_set py_number py_instant py_duration atom_size fact_size signed_entry change_entry
    as_signed enactment_claim write_claim fulfilment_claim request_claim receipt_claim
    journal_claim content_deed content_claim claim_request claim_receipt claim_journal deed_mark
    claim_mark content_mark claim_action claim_effect py_LtE py_Lt item_value after_item
    spread_values after_spread elements].

(** * Predicates *)

Definition answer (result : Result bool) : bool := match result with Ok b => b | Raised => false end.
#[global] Arguments answer : simpl never.

Lemma decides_answers result claim : decides result claim -> result = Ok (answer result).
Proof. now intros (b & -> & _). Qed.

Lemma decides_rightly result claim : decides result claim -> answer result = true <-> claim.
Proof. now intros (b & -> & ?). Qed.

Lemma decides_alike result claim (decision : Decision claim) :
  decides result claim -> result = Ok (decided decision).
Proof. intros (b & -> & ?). f_equal. apply eq_true_iff_eq. now rewrite decided_true. Qed.

Section Reading.
  Context {T : Type}.
  Implicit Types (a b : bool) (P Q : Prop) (p : T -> bool) (R : T -> Prop).

  Lemma read_and a b P Q : (a = true <-> P) -> (b = true <-> Q) -> a && b = true <-> P /\ Q.
  Proof. rewrite andb_true_iff. tauto. Qed.
  Lemma read_or a b P Q : (a = true <-> P) -> (b = true <-> Q) -> a || b = true <-> P \/ Q.
  Proof. rewrite orb_true_iff. tauto. Qed.
  Lemma read_not a P : (a = true <-> P) -> negb a = true <-> ~ P.
  Proof. destruct a; intuition discriminate. Qed.
  Lemma read_all p R items : (forall x, p x = true <-> R x) ->
    forallb p items = true <-> forall x, In x items -> R x.
  Proof. rewrite forallb_forall. firstorder. Qed.
  Lemma read_any p R items : (forall x, p x = true <-> R x) ->
    existsb p items = true <-> exists x, In x items /\ R x.
  Proof. rewrite existsb_exists. firstorder. Qed.
End Reading.

(** Each equivalence is an instance, so that later ones find it. Its premises go in [premises]. *)
Create HintDb premises discriminated.
Ltac look_up := once typeclasses eauto 6 with typeclass_instances premises.

(** Finds the proposition that a bool stands for. *)
Ltac read :=
  cbv beta;
  lazymatch goal with
  | |- _ && _ = true <-> _ => eapply read_and; read
  | |- _ || _ = true <-> _ => eapply read_or; read
  | |- negb _ = true <-> _ => eapply read_not; read
  | |- forallb _ _ = true <-> _ => eapply read_all; intro; read
  | |- existsb _ _ = true <-> _ => eapply read_any; intro; read
  | |- member _ _ = true <-> _ => apply member_true
  | |- decided _ = true <-> _ => apply decided_true
  | |- answer _ = true <-> _ => eapply decides_rightly; look_up
  | _ => reflexivity
  end.

(** * Lists *)

Section Lists.
  Context {T U V : Type}.
  Implicit Types (items : list T) (f : T -> U) (p : T -> bool).

  Lemma each_flat items body (g : T -> list U) :
    (forall x, In x items -> body x = Ok (g x)) -> each items body = Ok (flat_map g items).
  Proof.
    induction items as [| x rest IH]; intros all; [easy |]. unfold each in *.
    rewrite all, IH; simpl; auto with datatypes.
  Qed.

  Lemma flat_as_map f items : flat_map (fun x => [f x]) items = map f items.
  Proof. induction items; simpl; congruence. Qed.
  Lemma flat_as_filter p f items :
    flat_map (fun x => if p x then [f x] else []) items = map f (filter p items).
  Proof. induction items as [| x]; simpl; [| destruct (p x); simpl]; congruence. Qed.
  Lemma all_map f (q : U -> bool) items : forallb q (map f items) = forallb (fun x => q (f x)) items.
  Proof. induction items; simpl; congruence. Qed.
  Lemma any_map f (q : U -> bool) items : existsb q (map f items) = existsb (fun x => q (f x)) items.
  Proof. induction items; simpl; congruence. Qed.
  Lemma all_filter p q items : forallb q (filter p items) = forallb (fun x => negb (p x) || q x) items.
  Proof. induction items as [| x]; simpl; [| destruct (p x); simpl]; congruence. Qed.
  Lemma all_flat (g : T -> list U) q items :
    forallb q (flat_map g items) = forallb (fun x => forallb q (g x)) items.
  Proof. induction items; simpl; rewrite ?forallb_app; congruence. Qed.
  Lemma any_flat (g : T -> list U) q items :
    existsb q (flat_map g items) = existsb (fun x => existsb q (g x)) items.
  Proof. induction items; simpl; rewrite ?existsb_app; congruence. Qed.
  Lemma flat_over_map f (g : U -> list V) items :
    flat_map g (map f items) = flat_map (fun x => g (f x)) items.
  Proof. induction items; simpl; congruence. Qed.
  Lemma flat_over_flat (f : T -> list U) (g : U -> list V) items :
    flat_map g (flat_map f items) = flat_map (fun x => flat_map g (f x)) items.
  Proof. induction items; simpl; rewrite ?flat_map_app; congruence. Qed.
  Lemma filter_map f (q : U -> bool) items :
    filter q (map f items) = map f (filter (fun x => q (f x)) items).
  Proof. induction items as [| x]; simpl; [| destruct (q (f x)); simpl]; congruence. Qed.
  Lemma all_alike p q items : (forall x, p x = q x) -> forallb p items = forallb q items.
  Proof. intros alike. induction items; simpl; congruence. Qed.
  Lemma any_alike p q items : (forall x, p x = q x) -> existsb p items = existsb q items.
  Proof. intros alike. induction items; simpl; congruence. Qed.
  Lemma any_chosen f p items : (if map f (filter p items) then false else true) = existsb p items.
  Proof. induction items as [| x]; simpl; [| destruct (p x)]; easy. Qed.
End Lists.

Section Members.
  Context {T U : Type} `{Equality U}.

  Lemma among_map (f : T -> U) items y : member (map f items) y = existsb (fun x => f x == y) items.
  Proof.
    apply eq_true_iff_eq. rewrite member_true, in_map_iff, existsb_exists.
    setoid_rewrite decided_true. firstorder.
  Qed.

  Lemma among_items items (y : U) : member items y = existsb (fun x => x == y) items.
  Proof.
    apply eq_true_iff_eq. rewrite member_true, existsb_exists. setoid_rewrite decided_true.
    split; [eauto | now intros (? & ? & <-)].
  Qed.

  Lemma equal_pairs `{Equality T} (a c : T) (b d : U) : ((a, b) == (c, d)) = (a == c) && (b == d).
  Proof. apply eq_true_iff_eq. rewrite andb_true_iff, !decided_true. apply pair_equal_spec. Qed.
End Members.

(** * Running *)

Lemma then_ok {T U} (first : Result T) (next : T -> Result U) a b :
  first = Ok a -> next a = Ok b -> match first with Ok x => next x | Raised => Raised end = Ok b.
Proof. now intros ->. Qed.
Lemma if_ok {T} (test : bool) (yes no : Result T) a b :
  yes = Ok a -> no = Ok b -> (if test then yes else no) = Ok (if test then a else b).
Proof. now destruct test. Qed.
Lemma and_ok (test : bool) yes a : yes = Ok a -> (if test then yes else Ok false) = Ok (test && a).
Proof. now destruct test. Qed.
Lemma or_ok (test : bool) no a : no = Ok a -> (if test then Ok true else no) = Ok (test || a).
Proof. now destruct test. Qed.
Lemma by_equivalence {T} (result : Result T) a : returns result a -> result = Ok a.
Proof. easy. Qed.
Lemma each_first {T U} (x : T) rest body (a b : list U) :
  body x = Ok a -> each rest body = Ok b -> each (x :: rest) body = Ok (a ++ b).
Proof. unfold each. now intros -> ->. Qed.
Lemma tidy_ok {T} (result : Result T) a b : result = Ok a -> a = b -> result = Ok b.
Proof. congruence. Qed.

Lemma count_fits n : (0 <=? Z.of_nat n)%Z = true.
Proof. apply Z.leb_le. lia. Qed.
Lemma counts_le a b : (Z.of_nat a <=? Z.of_nat b)%Z = (a <=? b).
Proof. apply eq_true_iff_eq. rewrite Z.leb_le, Nat.leb_le. lia. Qed.
Lemma counts_lt a b : (Z.of_nat a <? Z.of_nat b)%Z = (a <? b).
Proof. apply eq_true_iff_eq. rewrite Z.ltb_lt, Nat.ltb_lt. lia. Qed.
Lemma counts_eq a b : (Z.of_nat a == Z.of_nat b) = (a == b).
Proof. apply eq_true_iff_eq. rewrite !decided_true. lia. Qed.

Ltac tidy_once :=
  match goal with
  | |- context [flat_map (fun x => [@?f x]) ?l] => rewrite (flat_as_map f l)
  | |- context [flat_map (fun x => if @?p x then [@?f x] else []) ?l] =>
      rewrite (flat_as_filter p f l)
  | |- context [map (fun x => x) ?l] => rewrite (map_id l)
  | |- context [map ?g (map ?f ?l)] => rewrite (map_map f g l)
  | |- context [forallb ?q (map ?f ?l)] => rewrite (all_map f q l)
  | |- context [existsb ?q (map ?f ?l)] => rewrite (any_map f q l)
  | |- context [forallb ?q (filter ?p ?l)] => rewrite (all_filter p q l)
  | |- context [if map ?f (filter ?p ?l) then false else true] => rewrite (any_chosen f p l)
  | |- context [length (?l ++ [?x])] => rewrite (last_length l x)
  | |- context [?l ++ []] => rewrite (app_nil_r l)
  | |- context [(0 <=? Z.of_nat ?n)%Z] => rewrite (count_fits n)
  | |- context [Z.to_nat (Z.of_nat ?n)] => rewrite (Nat2Z.id n)
  | |- context [(Z.of_nat ?a <=? Z.of_nat ?b)%Z] => rewrite (counts_le a b)
  | |- context [(Z.of_nat ?a <? Z.of_nat ?b)%Z] => rewrite (counts_lt a b)
  | |- context [Z.of_nat ?a == Z.of_nat ?b] => rewrite (counts_eq a b)
  end.
Ltac tidy := cbn; repeat (tidy_once; cbn).

(** Finds [v] in [code = Ok ?v], if nothing in the code can raise. *)
Ltac evaluate :=
  cbv beta iota;
  lazymatch goal with
  | |- Ok (forallb _ _) = _ => tidy; reflexivity
  | |- Ok (existsb _ _) = _ => tidy; reflexivity
  | |- Ok _ = _ => reflexivity
  | |- match ?first with Ok x => @?next x | Raised => Raised end = _ =>
      eapply (then_ok first next); [evaluate | cbn; evaluate]
  | |- (if (0 <=? Z.of_nat ?n)%Z then Ok _ else _) = _ =>
      rewrite (count_fits n), (Nat2Z.id n); reflexivity
  | |- (if ?test then ?yes else Ok false) = _ => eapply (and_ok test yes); evaluate
  | |- (if ?test then Ok true else ?no) = _ => eapply (or_ok test no); evaluate
  | |- (if ?test then ?yes else ?no) = _ => eapply (if_ok test yes no); evaluate
  | |- each [] _ = _ => exact (eq_refl (Ok []))
  | |- each _ _ = _ =>
      first [ eapply tidy_ok; [eapply each_flat; intros ? ?; evaluate | tidy; reflexivity]
            | eapply each_first; evaluate ]
  | |- match _ with _ => _ end = _ => fail
  | _ => solve [eassumption | eapply by_equivalence; look_up | eapply decides_answers; look_up]
  end.

(** The term on whose value all else waits. *)
Ltac awaited term :=
  lazymatch term with
  | match ?inner with _ => _ end => awaited inner
  | ?inner && _ => awaited inner
  | ?inner || _ => awaited inner
  | negb ?inner => awaited inner
  | option_map _ ?inner => awaited inner
  | _ => term
  end.

Ltac split_on term :=
  first [ is_var term; destruct term
        | match goal with known : term = _ |- _ => rewrite known end
        | destruct term eqn:? ].

Ltac advance :=
  lazymatch goal with
  | |- Ok _ = _ => fail
  | |- ?code = _ =>
      let next := awaited code in
      lazymatch type of next with
      | Result _ =>
          let found := fresh "found" in
          eassert (found : next = Ok _); [evaluate | rewrite found; clear found]
      | _ => split_on next
      end; tidy
  end.

Ltac read_hypotheses :=
  repeat match goal with
  | H : decided _ = true |- _ => apply decided_true in H
  | H : decided _ = false |- _ => apply not_true_iff_false in H; rewrite decided_true in H
  | H : (_ <=? _) = true |- _ => apply Nat.leb_le in H
  | H : (_ <=? _) = false |- _ => apply Nat.leb_gt in H
  | H : (_ <? _) = true |- _ => apply Nat.ltb_lt in H
  | H : (_ <? _) = false |- _ => apply Nat.ltb_ge in H
  end.

Ltac split_side term :=
  let next := awaited term in lazymatch term with next => fail | _ => split_on next end.

Ltac split_bool term :=
  lazymatch type of term with bool => idtac end;
  lazymatch term with true => fail | false => fail | _ => split_on term end.

Ltac head_of term := lazymatch term with ?f _ => head_of f | _ => term end.
Ltac same_head a b := let f := head_of a in let g := head_of b in constr_eq f g.

Ltac intro_item :=
  let x := fresh "x" in intros x; try lazymatch type of x with (_ * _)%type => destruct x end.

(** Proves two values equal, by cases and by comparing their parts. *)
Ltac alike :=
  tidy;
  first
    [ reflexivity
    | lazymatch goal with
      | |- true = false => absurd_case
      | |- false = true => absurd_case
      | |- forallb _ ?l = forallb _ ?l => apply all_alike; intro_item; alike
      | |- existsb _ ?l = existsb _ ?l => apply any_alike; intro_item; alike
      | |- filter _ ?l = filter _ ?l => apply filter_ext; intro_item; alike
      | |- map _ ?l = map _ ?l => apply map_ext; intro_item; alike
      | |- flat_map _ ?l = flat_map _ ?l => apply flat_map_ext; intro_item; alike
      | |- ?a = ?b =>
          tryif first [split_side a | split_side b] then alike
          else first [ solve [same_head a b; progress f_equal; alike]
                     | first [split_bool a | split_bool b]; alike
                     | absurd_case ]
      end ]
with absurd_case :=
  solve [ exfalso; read_hypotheses; cbn in *; first [congruence | lia]
        | match goal with
          | yes : ?a = true, no : ?b = false |- _ =>
              exfalso; enough (a = b) by congruence; clear yes no;
              first [ reflexivity
                    | lazymatch goal with
                      | |- forallb _ ?l = forallb _ ?l => alike
                      | |- existsb _ ?l = existsb _ ?l => alike
                      end ]
          end ].

(** Opens the translated function, whose name stands first in the goal, and its twin. *)
Ltac plumb := unfold_builtins; repeat (progress autounfold with python; unfold_builtins).
Ltac open :=
  intros; try lazymatch goal with |- returns _ _ => red end;
  lazymatch goal with
  | |- decides ?code _ => let f := head_of code in unfold f
  | |- ?code = Ok ?twin => let f := head_of code in unfold f; try (let g := head_of twin in unfold g)
  end; plumb; tidy.

Ltac finish :=
  lazymatch goal with
  | |- Ok _ = Ok _ => apply f_equal; try solve [alike]
  | _ => try absurd_case
  end.
Ltac go := tidy; repeat advance; finish.
Ltac run := open; go.

(** The comprehension that is awaited gives [g item] for each item. *)
Ltac each_gives g :=
  lazymatch goal with
  | |- ?code = _ =>
      lazymatch awaited code with
      | each ?items ?body => rewrite (each_flat items body g); [| intro_item; intros ?; go]
      end
  end.

(** Leaves the proposition that the code decides, to be compared with the twin. *)
Ltac decide_it := eexists; split; [evaluate | tidy; etransitivity; [read |]]; cbn.
Ltac reflect := open; decide_it; try solve [reflexivity | firstorder].
