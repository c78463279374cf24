(** The Python of Slick's semantics, and of messages that carry it, means what its twin does. *)

From JustAct Require Import Support.Trees Support.Meaning.
From JustAct.Equivalences Require Import Running OfMatching OfValues.
From JustAct.Slick Require Import Syntax Safety Reflection Matching Comparisons Claims Semantics.
From JustAct.Proofs Require Import Bindings Fixpoints Consequences Decisions.
From JustAct Require Import Runtime.Messages.
From JustAct Require Ledger.Dialect.
From JustAct.Generated Require slick.claims slick.semantics runtime.messages ledger.dialect.

#[global] Arguments within : simpl never.
#[global] Arguments consequences : simpl never.
#[global] Arguments gamma : simpl never.
#[global] Arguments model : simpl never.
#[global] Arguments eval : simpl never.
#[global] Arguments fuel : simpl never.
#[global] Arguments instances : simpl never.

Notation judged rest := (item DEFAULT_BOUNDS (item py_None rest)).

Theorem semantics_defaults :
  returns semantics.defaults
    (item py_None (item false (item py_None (item false (judged (judged (judged (judged nothing)))))))).
Proof. reflexivity. Qed.

#[global] Instance semantics_EXCEEDED : returns semantics.EXCEEDED EXCEEDED.
Proof. reflexivity. Qed.

Lemma highest first rest :
  fold_right Z.max (Z.of_nat first) (map Z.of_nat rest) = Z.of_nat (list_max (first :: rest)).
Proof. unfold list_max. induction rest; simpl in *; lia. Qed.

Lemma depth_ends : forall fuel fact,
  height (as_atom fact) < fuel -> returns (semantics.depth_within fuel fact) (Z.of_nat (depth fact)).
Proof.
  recursive semantics.depth_within. destruct fact as [| parts]; [easy |]. cbn - [list_max].
  advance. rewrite <- (map_map depth Z.of_nat). destruct (map depth parts); [easy |].
  cbn - [list_max]. rewrite highest. f_equal. lia.
Qed.

#[global] Instance semantics_depth fact : returns (semantics.depth fact) (Z.of_nat (depth fact)).
Proof. apply depth_ends, le_n. Qed.

#[global] Instance semantics_within bounds facts :
  returns (semantics.within bounds (set_of facts)) (within bounds facts).
Proof. run. Qed.

(** Python leaves a hole where Coq has an empty node, so this needs an atom without any. *)
Definition no_holes (atom : Atom) (binding : Binding) : Prop :=
  ~ In Wildcard (leaves atom) /\ forall name, has_var name atom -> binding name <> None.

Lemma fact_stays fact : as_fact (as_atom fact) = Ok fact.
Proof.
  induction fact as [| parts IH]; [easy |]. cbn.
  enough (fold_right _ _ (map as_atom parts) = Ok parts) as -> by easy.
  induction IH as [| ? ? first _ rest]; cbn; [easy |]. now rewrite first, rest.
Qed.

#[global] Instance semantics_ground atom binding :
  no_holes atom binding -> returns (semantics.ground atom binding) (ground atom binding).
Proof.
  intros closed. open. advance. rewrite <- fact_stays. f_equal. revert closed. unfold no_holes.
  induction atom as [| name | | | atom atoms first rest] using atom_by_parts; try easy.
  - intros [_ bound]. cbn. destruct (binding name) eqn:value; [easy |].
    now destruct (bound name); [left |].
  - cbn. tauto.
  - setoid_rewrite has_var_parts. cbn in *. rewrite in_app_iff. intros [? ?].
    rewrite first by auto 6. injection rest as ->; auto 6.
Qed.

Lemma made_has_no_holes rule facts binding atom :
  safe rule -> In binding (instances rule facts) ->
  In atom (head rule :: truth_atoms (body rule) false) -> no_holes atom binding.
Proof.
  intros is_safe [[_ matched]%matches_sound _]%filter_In made. split.
  - intros wild. apply (proj1 (proj2 is_safe)). eauto using leaf_of_part.
  - apply (all_bound is_safe matched). auto.
Qed.

Definition all_safe (policy : Policy) : Prop := forall rule, In rule policy -> safe rule.

Lemma passes_there rule binding now hopeful each :
  In each (comparisons (body rule) true) ->
  returns (comparisons.passes each binding now hopeful) (passes each binding now hopeful).
Proof. intros (? & ? & ? & ->)%only_comparisons. look_up. Qed.

#[local] Hint Extern 1 (returns (comparisons.passes _ _ _ _) _) =>
  eapply passes_there; eassumption : premises.
#[local] Hint Extern 1 (no_holes _ _) =>
  eapply made_has_no_holes; [| eassumption | simpl]; solve [auto] : premises.
#[local] Hint Extern 0 (all_safe _) => assumption : premises.

#[global] Instance semantics_consequences policy assumed facts now hopeful : all_safe policy ->
  returns (semantics.consequences policy (fun f => Ok (assumed f)) (set_of facts) now hopeful)
    (set_of (consequences policy assumed facts now hopeful)).
Proof.
  unfold consequences. open. advance. do 3 f_equal. apply flat_map_ext. intros rule.
  f_equal. apply filter_ext. intros binding. f_equal.
  induction (truth_atoms _ _) as [| ? ? IH]; cbn; [easy |]. now rewrite negb_orb, IH.
Qed.

Notation as_sets := (option_map set_of).

#[global] Instance semantics_gamma policy assumed bounds now hopeful : all_safe policy ->
  returns (semantics.gamma policy (fun f => Ok (assumed f)) bounds now hopeful)
    (as_sets (gamma policy assumed bounds now hopeful)).
Proof.
  intros safety. unfold gamma. red. unfold semantics.gamma. unfold_builtins. cbn [distinct nodup].
  destruct (gamma_ends policy bounds now hopeful assumed) as (result & ends & _). rewrite ends.
  change (distinct []) with (@nil Fact). revert ends. generalize (@nil Fact) at 1 2.
  induction (Semantics.fuel bounds) as [| fuel IH]; intros facts; [easy |].
  remember (S fuel) as more eqn:is_more in |- * at 2. cbn [loop while_loop]. subst more.
  unfold gamma_turn at 1. rewrite semantics_within.
  destruct (within bounds facts); [| now intros [= <-]].
  rewrite semantics_consequences by easy. cbv beta iota.
  destruct (same_set _ _); [now intros [= <-] | apply IH].
Qed.

Lemma checked_safe (rules : list Rule) :
  all_safe rules -> forallb (fun rule => answer (safety.safe rule)) rules = true.
Proof. intros all. eapply read_all; [intro; read | exact all]. Qed.

#[global] Instance semantics_model policy bounds now : all_safe policy ->
  returns (semantics.model policy bounds now) (model policy bounds now).
Proof.
  intros safety. red. unfold semantics.model, model. plumb.
  erewrite each_flat by (intros; evaluate). rewrite flat_as_map.
  erewrite each_flat by (intros; evaluate). rewrite flat_as_map, map_id, all_map.
  rewrite checked_safe, (semantics_gamma _ (fun _ => true)) by easy.
  destruct (gamma _ _ _ _ _) as [under |] eqn:first; [| easy].
  destruct (model_ends policy bounds now under (first_estimate _ _ _ _ first)) as (result & ends & _).
  rewrite ends. clear first. revert under ends.
  induction (Semantics.fuel bounds) as [| fuel IH]; intros under; [easy |].
  remember (S fuel) as more eqn:is_more in |- * at 2.
  cbn [loop while_loop option_map negb]. subst more. unfold model_turn at 1.
  rewrite (semantics_gamma _ (member under)) by easy.
  destruct (gamma _ (member under) _ _ _) as [over |]; [| now intros [= <-]].
  cbn [option_map]. rewrite (semantics_gamma _ (member over)) by easy.
  destruct (gamma _ (member over) _ _ _) as [raised |]; [| now intros [= <-]].
  cbn [option_map]. destruct (same_set _ _); [now intros [= <-] | apply IH].
Qed.

#[global] Instance semantics_eval policy bounds now : all_safe policy ->
  returns (semantics.eval policy bounds now) (set_of (eval policy bounds now)).
Proof. run. Qed.

#[global] Instance semantics_truth policy fact bounds now : all_safe policy ->
  decides (semantics.truth policy fact bounds now) (truth policy fact bounds now).
Proof. reflect. Qed.

#[global] Instance semantics_valid policy bounds now : all_safe policy ->
  decides (semantics.valid policy bounds now) (valid policy bounds now).
Proof. reflect. Qed.

(** * Claims *)

#[global] Instance claims_some_fact atom binding facts :
  returns (claims.some_fact atom binding (set_of facts)) (some_fact atom binding facts).
Proof. run. Qed.

#[global] Instance claims_true_of claim truths now :
  returns (claims.true_of claim (set_of truths) now) (true_of claim truths now).
Proof. run. Qed.

(** * Messages *)

Notation slick bounds now := {| Objects.Slick.bounds := bounds; Objects.Slick.now := now |}.

Theorem messages_defaults :
  returns messages.defaults (item nothing (item DEFAULT_BOUNDS (item py_None nothing))).
Proof. reflexivity. Qed.

#[global] Instance messages_affects agent fact : decides (messages.affects agent fact) (affects agent fact).
Proof.
  destruct fact as [| [| name [| verb [| asset [|]]]]];
    try (exists false; split; [reflexivity | split; [easy | now intros (? & ? & _ & [=])]]).
  eexists. split; [reflexivity |]. etransitivity; [apply member_true |]. unfold affects. simpl. split.
  - intros [[= <- <-] | [[= <- <-] | []]]; eauto 6.
  - intros (? & ? & [<- | [<- | []]] & [= -> -> ->]); auto.
Qed.

Definition safe_messages (all : list Message) : Prop :=
  forall message, In message all -> all_safe (contents message).

#[global] Instance messages_extract message : all_safe (contents message) ->
  returns (messages.extract message) (extract message).
Proof.
  intros safety. open. do 2 advance. rewrite checked_safe by easy.
  rewrite (each_flat _ _ (fun rule => [rule; reflect_author rule (author message)])); [go |].
  intros rule is_safe%safety. now rewrite (reflection_safe_reflect_author _ _ is_safe).
Qed.

Lemma extract_is_safe all : safe_messages all -> all_safe (flat_map extract all).
Proof.
  intros safety rule (message & inside & (old & is_safe%(safety _ inside) & found)%in_flat_map)%in_flat_map.
  destruct found as [<- | [<- | []]]; [easy |].
  exact (proj2_sig (safe_reflect_author (exist _ old is_safe) (author message))).
Qed.

#[global] Instance messages_reflect_actor actor : returns (messages.reflect_actor actor) (reflect_actor actor).
Proof. run. Qed.

#[global] Instance messages_Action_payload action : returns (messages.Action_payload action) (payload action).
Proof. run. Qed.

#[global] Instance messages_Slick_truth bounds now policy fact : all_safe policy ->
  decides (messages.Slick_truth (slick bounds now) policy fact)
    (Ontology.truth (Slick bounds now) policy fact).
Proof. reflect. Qed.

#[global] Instance messages_Slick_valid bounds now policy : all_safe policy ->
  decides (messages.Slick_valid (slick bounds now) policy) (Ontology.valid (Slick bounds now) policy).
Proof. reflect. Qed.

#[global] Instance messages_Slick_author bounds now message :
  returns (messages.Slick_author (slick bounds now) message)
    (Ontology.author (Slick bounds now) message).
Proof. reflexivity. Qed.

#[local] Hint Extern 1 (all_safe (contents _)) => solve [auto] : premises.

#[global] Instance messages_Slick_extract bounds now all : safe_messages all ->
  returns (messages.Slick_extract (slick bounds now) all) (Ontology.extract (Slick bounds now) all).
Proof. run. Qed.

#[global] Instance messages_Slick_affects bounds now agent fact :
  decides (messages.Slick_affects (slick bounds now) agent fact)
    (Ontology.affects (Slick bounds now) agent fact).
Proof. reflect. Qed.

Theorem messages_effects bounds now action : safe_messages (payload action) ->
  exists found, returns (messages.effects (slick bounds now) action) (set_of found) /\
                same_members found (effects bounds now action).
Proof.
  intros safety. unfold returns, messages.effects. plumb.
  rewrite messages_Slick_extract, semantics_eval by (easy || now apply extract_is_safe).
  unfold effects. cbn [Ontology.extract Slick Objects.Slick.bounds Objects.Slick.now].
  match goal with |- context [same_members _ (flat_map ?f ?all)] => set (effect := f) end.
  rewrite (each_flat _ _ (fun fact => map (fun x => item (fst x) (item (snd x) nothing)) (effect fact))).
  - eexists. split; [evaluate |]. intros [agent fact]. unfold distinct.
    rewrite in_map_iff. setoid_rewrite nodup_In. setoid_rewrite in_flat_map.
    setoid_rewrite in_map_iff. split.
    + intros (? & <- & source & ? & [? ?] & <- & ?). eauto.
    + intros (source & ? & ?). exists (item agent (item fact nothing)). split; [easy |].
      exists source. split; [easy |]. now exists (agent, fact).
  - intros [| [| name [| verb [| asset [|]]]]] _; try reflexivity. cbn.
    rewrite (decides_alike _ _ (decide_affects _ _) (messages_affects _ _)).
    replace (decided (decide_affects _ _)) with (member [Word "reads"; Word "writes"] verb).
    + now destruct (member _ _).
    + apply eq_true_iff_eq. rewrite member_true, decided_true.
      split; [now exists verb, asset | now intros (? & ? & ? & [= -> ->])].
Qed.

(** * Slick as the ledger's dialect *)

Import Ledger.Dialect.

#[global] Instance dialect_SlickDialect_at bounds now :
  returns (dialect.SlickDialect_at tt bounds now) (slick bounds now).
Proof. reflexivity. Qed.

#[global] Instance dialect_SlickDialect_author message :
  returns (dialect.SlickDialect_author tt message) (Entries.author SlickDialect message).
Proof. reflexivity. Qed.

#[local] Instance safe_runs rule : returns (safety.safe rule) (decided (decide_safe rule)).
Proof. apply decides_alike. look_up. Qed.

#[global] Instance dialect_SlickDialect_readable message edition :
  returns (dialect.SlickDialect_readable tt message (Z.of_nat edition))
    (Entries.readable SlickDialect message edition).
Proof. cbn. run. Qed.

#[global] Instance dialect_SlickDialect_compose name basis extra :
  returns (dialect.SlickDialect_compose tt (Word name) basis extra)
    (Entries.compose SlickDialect (Word name) basis extra).
Proof. reflexivity. Qed.

#[global] Instance dialect_SlickDialect_possible bounds now all :
  returns (dialect.SlickDialect_possible tt bounds now all)
    (Entries.possible SlickDialect bounds now all).
Proof.
  cbn. open. repeat advance; [| easy]. rename Heqb into legible.
  assert (safety : safe_messages all).
  { rewrite forallb_forall in legible. intros ? [each _]%legible%andb_true_iff rule inside.
    rewrite forallb_forall in each. now apply each, decided_true in inside. }
  cbn. change syntax.DEFAULT_BOUNDS with (Ok DEFAULT_BOUNDS). cbv beta iota.
  now rewrite messages_Slick_extract, semantics_model by (easy || now apply extract_is_safe).
Qed.

#[global] Instance dialect_SlickDialect_duty fact time :
  returns (dialect.SlickDialect_duty tt fact time) (Entries.duty SlickDialect fact time).
Proof. cbn. open. advance. now destruct (Deadlines.demand _ _) as [[[]] |]. Qed.

#[global] Instance dialect_SlickDialect_erasure effect :
  returns (dialect.SlickDialect_erasure tt effect) (Entries.erasure SlickDialect effect).
Proof. cbn. run. Qed.
