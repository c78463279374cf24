(** [match_atom] and [matches] find exactly the bindings under which atoms stand for facts. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.
From JustAct Require Import Slick.Matching Slick.Semantics Support.Meaning.

Definition extends (small large : Binding) : Prop :=
  forall name fact, small name = Some fact -> large name = Some fact.

Lemma has_var_parts name part parts :
  has_var name (Tuple (part :: parts)) <-> has_var name part \/ has_var name (Tuple parts).
Proof. apply in_app_iff. Qed.

Lemma leaf_of_part leaf part parts :
  In part parts -> In leaf (leaves part) -> In leaf (leaves (Tuple parts)).
Proof. intros. apply in_flat_map. eauto. Qed.

Lemma stands_for_parts binding atom atoms fact facts :
  stands_for binding (Tuple (atom :: atoms)) (Node (fact :: facts)) <->
  stands_for binding atom fact /\ stands_for binding (Tuple atoms) (Node facts).
Proof.
  split.
  - inversion 1 as [| | | ? ? parts]. inversion parts. auto using tuple_stands.
  - intros [first rest]. inversion rest. now repeat constructor.
Qed.

(** Induction that takes a tuple apart one element at a time, as [match_atom] does. *)
Lemma atom_by_parts (P : Atom -> Prop) :
  (forall text, P (Const text)) -> (forall name, P (Var name)) -> P Wildcard ->
  P (Tuple []) -> (forall atom atoms, P atom -> P (Tuple atoms) -> P (Tuple (atom :: atoms))) ->
  forall atom, P atom.
Proof. intros until atom. induction atom as [| | | parts IH]; auto. induction IH; auto. Qed.

Lemma stands_for_induction binding (P : Atom -> Fact -> Prop) :
  (forall text, P (Const text) (Word text)) ->
  (forall name fact, binding name = Some fact -> P (Var name) fact) ->
  (forall fact, P Wildcard fact) ->
  P (Tuple []) (Node []) ->
  (forall atom atoms fact facts, P atom fact -> P (Tuple atoms) (Node facts) ->
     P (Tuple (atom :: atoms)) (Node (fact :: facts))) ->
  forall atom fact, stands_for binding atom fact -> P atom fact.
Proof.
  intros until atom. induction atom using atom_by_parts; inversion 1 as [| | | ? ? parts]; auto;
    inversion parts; auto using tuple_stands.
Qed.

Lemma stands_for_extended small large atom fact :
  extends small large -> stands_for small atom fact -> stands_for large atom fact.
Proof.
  intros more. induction 1 using stands_for_induction; auto using stands_for.
  now apply stands_for_parts.
Qed.

Lemma stands_for_binds binding atom fact name :
  stands_for binding atom fact -> has_var name atom -> binding name <> None.
Proof.
  induction 1 using stands_for_induction; rewrite ?has_var_parts;
    unfold has_var; simpl; intuition congruence.
Qed.

Lemma stands_for_itself binding fact other :
  stands_for binding (as_atom fact) other <-> other = fact.
Proof.
  revert other. induction fact as [text | parts IH]; simpl.
  - split; [now inversion 1 | intros ->; constructor].
  - induction IH as [| part parts first _ rest]; simpl; split.
    + inversion 1 as [| | | ? ? all]. now inversion all.
    + intros ->. repeat constructor.
    + inversion 1 as [| | | ? ? all]. inversion all as [| ? ? ? ? one others]; subst.
      apply first in one. apply tuple_stands, rest in others. congruence.
    + intros ->. apply stands_for_parts. now rewrite first, rest.
Qed.

Lemma stands_for_says binding author atom agent fact :
  stands_for binding (Tuple [as_atom author; Const "says"; atom]) (says agent fact) <->
  agent = author /\ stands_for binding atom fact.
Proof.
  unfold says. rewrite !stands_for_parts, stands_for_itself. intuition auto using stands_for.
Qed.

Lemma stands_for_is_ground binding atom fact :
  stands_for binding atom fact -> ~ In Wildcard (leaves atom) -> ground atom binding = fact.
Proof.
  induction 1 as [| name fact bound | | | atom atoms fact facts first rest]
    using stands_for_induction;
    simpl in *; rewrite ?bound, ?in_app_iff; try tauto.
  intros closed. rewrite first by tauto. injection rest as ->; tauto.
Qed.

Lemma stands_for_ground binding atom :
  (forall name, has_var name atom -> binding name <> None) ->
  stands_for binding atom (ground atom binding).
Proof.
  induction atom as [| name | | | atom atoms first rest] using atom_by_parts; intros bound; simpl;
    auto using stands_for.
  - constructor. destruct (binding name) eqn:value; [easy |]. now destruct (bound name); [left |].
  - setoid_rewrite has_var_parts in bound. apply stands_for_parts. split; [| apply rest]; auto.
Qed.

Lemma extension_is_idle small large atom :
  extends small large -> (forall name, has_var name atom -> small name <> None) ->
  ground atom large = ground atom small /\ substitute atom large = substitute atom small.
Proof.
  intros more.
  induction atom as [| name | | | atom atoms first rest] using atom_by_parts;
    intros bound; simpl; auto.
  - destruct (small name) eqn:value; [now rewrite (more _ _ value) |].
    now destruct (bound name); [left |].
  - setoid_rewrite has_var_parts in bound.
    destruct first as [-> ->], rest; auto. simpl in *. split; congruence.
Qed.

Lemma match_parts atom atoms fact facts binding :
  match_atom (Tuple (atom :: atoms)) (Node (fact :: facts)) binding =
  match match_atom atom fact binding with
  | Some extended => match_atom (Tuple atoms) (Node facts) extended
  | None => None
  end.
Proof. reflexivity. Qed.

Lemma match_sound atom : forall fact binding result,
  match_atom atom fact binding = Some result ->
  extends binding result /\ stands_for result atom fact.
Proof.
  induction atom as [text | name | | | atom atoms first rest] using atom_by_parts;
    intros fact binding result.
  - destruct fact as [word |]; simpl; [destruct (equal text word) as [-> |] |]; intros [= <-].
    split; [easy | constructor].
  - simpl. destruct (binding name) as [value |] eqn:bound;
      [destruct (equal value fact) as [-> |] |]; intros [= <-]; split; try constructor; try easy.
    + intros other value. destruct (equal other name); congruence.
    + now destruct (equal name name).
  - intros [= <-]. split; [easy | constructor].
  - destruct fact as [| [|]]; intros [= <-]. split; [easy | repeat constructor].
  - destruct fact as [| [| fact facts]]; try discriminate. rewrite match_parts.
    destruct (match_atom atom fact binding) as [middle |] eqn:found; [| discriminate].
    apply first in found as [? ?]. intros [? ?]%rest.
    split; [unfold extends; auto | apply stands_for_parts; eauto using stands_for_extended].
Qed.

Lemma match_complete whole atom fact :
  stands_for whole atom fact -> forall binding, extends binding whole ->
  exists result, match_atom atom fact binding = Some result /\ extends result whole.
Proof.
  induction 1 as [text | name fact value | | | atom atoms fact facts first rest]
    using stands_for_induction; intros binding partial; [simpl; eauto .. |].
  - destruct (equal text text); [eauto | easy].
  - destruct (binding name) as [known |] eqn:bound.
    + apply partial in bound. destruct (equal known fact); [eauto | congruence].
    + eexists; split; [reflexivity |]. intros other found.
      destruct (equal other name); [congruence | apply partial].
  - rewrite match_parts. destruct (first _ partial) as (middle & -> & ?). auto.
Qed.

Definition all_among (facts : list Fact) (binding : Binding) (atoms : list Atom) : Prop :=
  forall atom, In atom atoms -> exists fact, stands_for binding atom fact /\ In fact facts.

Lemma matches_sound facts atoms : forall binding result,
  In result (matches atoms facts binding) -> extends binding result /\ all_among facts result atoms.
Proof.
  induction atoms as [| atom rest IH]; intros binding result; simpl.
  - now intros [<- | []].
  - intros (fact & known & found)%in_flat_map.
    destruct (match_atom atom fact binding) as [middle |] eqn:matched; [| easy].
    apply match_sound in matched as [? ?]. apply IH in found as [? ?].
    split; [unfold extends; auto | intros ? [<- | ?]; eauto using stands_for_extended].
Qed.

Lemma matches_complete facts whole atoms :
  all_among facts whole atoms -> forall binding, extends binding whole ->
  exists result, In result (matches atoms facts binding) /\ extends result whole.
Proof.
  induction atoms as [| atom rest IH]; intros all binding partial; simpl; [eauto |].
  destruct (all atom (in_eq _ _)) as (fact & stands & known).
  destruct (match_complete _ _ _ stands _ partial) as (middle & matched & still_partial).
  destruct (IH (fun other later => all other (in_cons _ _ _ later)) _ still_partial)
    as (result & ? & ?).
  exists result. split; [| assumption]. apply in_flat_map. exists fact. now rewrite matched.
Qed.
