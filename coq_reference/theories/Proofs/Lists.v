(** Lemmas about the prelude: decisions, lists as sets, and loops. *)

From Coq Require Import Lia.
From JustAct Require Import Support.Prelude.

Lemma decided_true {claim} (decision : Decision claim) : decided decision = true <-> claim.
Proof. destruct decision; simpl; intuition discriminate. Qed.

Definition decide_not {P} (p : Decision P) : Decision (~ P).
Proof. destruct p; [right | left]; tauto. Defined.

Definition decide_and {P Q} (p : Decision P) (q : Decision Q) : Decision (P /\ Q).
Proof. destruct p, q; [left | right ..]; tauto. Defined.

Definition decide_iff {P Q} (p : Decision P) (equivalent : P <-> Q) : Decision Q.
Proof. destruct p; [left | right]; tauto. Defined.

Definition decide_all {T} {P : T -> Prop} (p : forall x, Decision (P x)) (items : list T)
  : Decision (forall x, In x items -> P x) :=
  decide_iff (Forall_dec P p items) (Forall_forall P items).

Definition decide_any {T} {P : T -> Prop} (p : forall x, Decision (P x)) (items : list T)
  : Decision (exists x, In x items /\ P x) :=
  decide_iff (Exists_dec P items p) (Exists_exists P items).

Section Sets.
  Context {T : Type} `{Equality T}.
  Implicit Types a b : list T.

  Lemma member_true a x : member a x = true <-> In x a.
  Proof. apply decided_true. Qed.

  Lemma member_false a x : member a x = false <-> ~ In x a.
  Proof. rewrite <- member_true. symmetry. apply not_true_iff_false. Qed.

  Lemma member_incl a b : incl a b -> forall x, member a x = true -> member b x = true.
  Proof. intros ab x. rewrite !member_true. apply ab. Qed.

  Lemma member_same a b : same_members a b -> forall x, member a x = member b x.
  Proof. intros ab x. apply eq_true_iff_eq. rewrite !member_true. apply ab. Qed.

  Lemma same_set_true a b : same_set a b = true <-> same_members a b.
  Proof.
    unfold same_set. rewrite andb_true_iff, !forallb_forall. setoid_rewrite member_true. firstorder.
  Qed.

  Lemma same_set_same a a' b b' :
    same_members a a' -> same_members b b' -> same_set a b = same_set a' b'.
  Proof.
    intros aa bb. apply eq_true_iff_eq. rewrite !same_set_true. unfold same_members in *.
    setoid_rewrite aa. setoid_rewrite bb. reflexivity.
  Qed.

  Lemma in_difference a b x : In x (difference a b) <-> In x a /\ ~ In x b.
  Proof. unfold difference. now rewrite filter_In, negb_true_iff, member_false. Qed.

  Lemma strictly_longer a b : NoDup a -> incl a b -> same_set b a = false -> length a < length b.
  Proof.
    intros unique ab unequal. apply Nat.nle_gt. intros shorter.
    apply not_true_iff_false in unequal. apply unequal, same_set_true.
    split; [now apply NoDup_length_incl | apply ab].
  Qed.
End Sets.

Inductive both {T} (R : T -> T -> Prop) : option T -> option T -> Prop :=
| both_none : both R None None
| both_some a b : R a b -> both R (Some a) (Some b).

Section Loops.
  Context {State Result : Type}.
  Implicit Types turn : State -> Turn State Result.

  (** A loop ends if each turn enlarges a state whose size is limited. *)
  Lemma loop_ends turn (invariant : State -> Prop) (outcome : Result -> Prop) size limit :
    (forall state, invariant state ->
       match turn state with
       | Again next => invariant next /\ size state <= limit /\ size state < size next
       | Done result => outcome result
       end) ->
    forall start, invariant start ->
    exists result, loop (2 + limit) turn start = Some result /\ outcome result.
  Proof.
    intros progress.
    enough (ends : forall fuel state, invariant state -> limit < fuel + size state ->
              exists result, loop (S fuel) turn state = Some result /\ outcome result).
    { intros start holds. apply (ends (S limit)); [assumption | lia]. }
    induction fuel as [| fuel IH]; intros state holds enough_fuel;
      specialize (progress state holds); cbn [loop]; destruct (turn state); eauto.
    - lia.
    - apply IH; [tauto | lia].
  Qed.

  (** Two loops whose turns keep in step end alike. *)
  Lemma loops_agree turn turn'
      (states : State -> State -> Prop) (results : Result -> Result -> Prop) :
    (forall state state', states state state' ->
       match turn state, turn' state' with
       | Again next, Again next' => states next next'
       | Done result, Done result' => results result result'
       | _, _ => False
       end) ->
    forall fuel state state', states state state' ->
    both results (loop fuel turn state) (loop fuel turn' state').
  Proof.
    intros in_step. induction fuel as [| fuel IH]; intros state state' related; simpl.
    - constructor.
    - specialize (in_step _ _ related).
      destruct (turn state), (turn' state'); [auto | easy | easy | now constructor].
  Qed.
End Loops.
