(** The moment reaches a model only through [now], and [hopeful] only through comparisons. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety Slick.Matching.
From JustAct Require Import Slick.Comparisons Slick.Semantics Support.Plain.

Lemma loop_ext {State Result} (turn turn' : State -> Turn State Result) :
  (forall state, turn state = turn' state) ->
  forall fuel state, loop fuel turn state = loop fuel turn' state.
Proof.
  intros same. induction fuel; intros state; simpl; [easy |].
  rewrite same. now destruct (turn' state).
Qed.

Lemma flat_map_ext_in {T U} (one other : T -> list U) items :
  (forall item, In item items -> one item = other item) ->
  flat_map one items = flat_map other items.
Proof. intros same. rewrite !flat_map_concat_map. f_equal. now apply map_ext_in. Qed.

Lemma passes_timeless comparison binding now later hopeful :
  ~ In Now (operands comparison) ->
  passes comparison binding now hopeful = passes comparison binding later hopeful.
Proof.
  assert (sides : forall side, ~ In Now side ->
            side_value side binding now = side_value side binding later).
  { intros side untimed. unfold side_value.
    rewrite (map_ext_in _ (fun operand => operand_value operand binding later)); [easy |].
    now intros [atom |]. }
  destruct comparison as [| | | one operator other]; try easy. simpl. rewrite in_app_iff.
  intros untimed. unfold passes, outcome. rewrite (sides one), (sides other); tauto.
Qed.

Section Timeless.
  Variables (policy : Policy) (bounds : Bounds).

  Lemma model_timeless now later :
    ~ timed policy -> model policy bounds now = model policy bounds later.
  Proof.
    intros untimed.
    assert (steps : forall assumed facts hopeful,
              consequences policy assumed facts now hopeful =
              consequences policy assumed facts later hopeful).
    { intros. unfold consequences. f_equal. apply flat_map_ext_in. intros rule listed. f_equal.
      apply filter_ext. intros binding. f_equal. apply eq_true_iff_eq. rewrite !forallb_forall.
      split; intros all comparison inside; rewrite <- (all _ inside); apply passes_timeless;
        intros named; apply untimed; now exists rule, comparison. }
    assert (gammas : forall assumed hopeful,
              gamma policy assumed bounds now hopeful = gamma policy assumed bounds later hopeful).
    { intros. unfold gamma. erewrite loop_ext; [reflexivity |].
      intros facts. unfold gamma_turn at 1. now rewrite steps. }
    unfold model. rewrite gammas. destruct (gamma _ _ _ _ _); [| easy].
    rewrite (loop_ext _ (model_turn policy bounds later)); [easy |].
    intros under. unfold model_turn. rewrite gammas.
    destruct (gamma _ _ _ _ _); [now rewrite gammas | easy].
  Qed.

  Lemma model_plain now :
    (forall rule, In rule policy -> comparisons (body rule) true = []) ->
    model policy bounds now = plain_model policy bounds.
  Proof.
    intros plain.
    assert (steps : forall assumed facts hopeful,
              consequences policy assumed facts now hopeful =
              plain_consequences policy assumed facts).
    { intros. unfold consequences, plain_consequences. f_equal. apply flat_map_ext_in.
      intros rule ->%plain. f_equal. apply filter_ext. intros binding. apply andb_true_r. }
    assert (gammas : forall assumed hopeful,
              gamma policy assumed bounds now hopeful = plain_gamma policy bounds assumed).
    { intros. unfold gamma, plain_gamma. erewrite loop_ext; [reflexivity |].
      intros facts. unfold gamma_turn. now rewrite steps. }
    unfold model, plain_model. rewrite gammas. destruct (plain_gamma _ _ _); [| easy].
    erewrite loop_ext; [reflexivity |]. intros under. unfold model_turn. rewrite gammas.
    destruct (plain_gamma _ _ _); [now rewrite gammas | easy].
  Qed.
End Timeless.
