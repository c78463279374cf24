(** The Python of verdicts, duties and vouching means what its twin does. *)

From JustAct Require Import Support.Hashes.
From JustAct.Equivalences Require Import Running OfHistory OfFramework OfRuntime.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties Vouching.
From JustAct.Generated.ledger Require verdicts duties vouching.
From JustAct Require Import Proofs.Judgements.

#[global] Arguments is_agreement : simpl never.
#[global] Arguments counts : simpl never.
#[global] Arguments copies : simpl never.
#[global] Arguments action_of : simpl never.
#[global] Arguments legible : simpl never.
#[global] Arguments permits : simpl never.
#[global] Arguments grants : simpl never.
#[global] Arguments enactment_at : simpl never.
#[global] Arguments was_permitted : simpl never.
#[global] Arguments had_effect : simpl never.
#[global] Arguments lapsed : simpl never.
#[global] Arguments demands : simpl never.
#[global] Arguments demanded : simpl never.
#[global] Arguments duties : simpl never.
#[global] Arguments fulfilment : simpl never.
#[global] Arguments status : simpl never.
#[global] Arguments dutiful : simpl never.
#[global] Arguments bears_out : simpl never.
#[global] Arguments grounded : simpl never.

Theorem duties_defaults : returns duties.defaults (item nothing (item nothing nothing)).
Proof. reflexivity. Qed.

Section Verdicts.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (agent : Agent) (position action : nat).
  Implicit Types (opening : Opening Agent M) (enactment : Enactment Agent M (Entry Agent M F)).

  #[local] Instance permitted_to_enact_runs (language : Runnable Agent M P F) config (act : A) :
    returns (configs.permitted_to_enact language config act)
      (decided (run_permitted_to_enact language config act)).
  Proof. apply decides_alike. look_up. Qed.

  #[local] Instance effect_of_runs (language : Runnable Agent M P F) (act : A) effect :
    returns (effects.effect_of language act effect) (decided (run_effect_of language act effect)).
  Proof. apply decides_alike. look_up. Qed.

  Lemma find_first {T} (p : T -> bool) items : find p items = hd_error (filter p items).
  Proof. induction items as [| x]; simpl; [| destruct (p x)]; easy. Qed.

  Lemma none_left_out {T} (p : T -> bool) items :
    (length (filter p items) == length items) = forallb p items.
  Proof.
    apply eq_true_iff_eq. rewrite decided_true.
    enough (length (filter p items) <= length items /\
            (length (filter p items) = length items <-> forallb p items = true)) by easy.
    induction items as [| x ? [? IH]]; simpl; [easy | destruct (p x); simpl; rewrite <- ?IH; lia].
  Qed.

  #[global] Instance verdicts_is_agreement ledger copy :
    returns (verdicts.is_agreement dialect ledger copy) (is_agreement dialect ledger copy).
  Proof. run. Qed.

  #[global] Instance verdicts_counts ledger copy : Founded ledger ->
    returns (verdicts.counts dialect ledger copy) (counts dialect ledger copy).
  Proof. run. Qed.

  #[global] Instance verdicts_copies opening :
    returns (verdicts.copies opening) (copies opening).
  Proof. run. apply f_equal, app_nil_r. Qed.

  #[global] Instance verdicts_action_of opening :
    returns (verdicts.action_of dialect opening) (action_of dialect opening).
  Proof. run. Qed.

  #[global] Instance verdicts_legible ledger opening : Founded ledger ->
    returns (verdicts.legible dialect ledger opening) (legible dialect ledger opening).
  Proof. run. Qed.

  #[global] Instance verdicts_permits ledger opening now : Founded ledger ->
    returns (verdicts.permits dialect ledger opening now) (permits dialect ledger opening now).
  Proof.
    open. etransitivity; [evaluate |]. tidy. now rewrite map_length, none_left_out, andb_assoc.
  Qed.

  #[global] Instance verdicts_grants ledger opening now access : Founded ledger ->
    returns (verdicts.grants dialect ledger opening now access)
      (grants dialect ledger opening now access).
  Proof. run. Qed.

  #[global] Instance verdicts_enactment_at ledger position :
    returns (verdicts.enactment_at ledger (Z.of_nat position)) (enactment_at ledger position).
  Proof. open. induction (deeds ledger) as [| [? [? ? []]] ? IH]; go; exact IH. Qed.

  #[global] Instance verdicts_time_of enactment :
    returns (verdicts.time_of enactment) (time_of enactment).
  Proof. run. Qed.

  #[global] Instance verdicts_was_permitted ledger position : Founded ledger ->
    returns (verdicts.was_permitted dialect ledger (Z.of_nat position))
      (was_permitted dialect ledger position).
  Proof. run. Qed.

  #[global] Instance verdicts_had_effect ledger position access : Founded ledger ->
    returns (verdicts.had_effect dialect ledger (Z.of_nat position) access)
      (had_effect dialect ledger position access).
  Proof. run. Qed.

  #[global] Instance verdicts_lapsed ledger position : Founded ledger ->
    returns (verdicts.lapsed dialect ledger (Z.of_nat position)) (lapsed dialect ledger position).
  Proof. run. Qed.

  #[global] Instance duties_demands ledger opening now : Founded ledger ->
    returns (duties.demands dialect ledger opening now) (demands dialect ledger opening now).
  Proof.
    open. repeat advance.
    each_gives (fun read : Item F (Item (option (Duty Agent F)) Nothing) =>
      match item_value (after_item read) with
      | Some duty => if Duty.agent duty == Opening.actor opening then [read] else []
      | None => []
      end).
    cbn. rewrite (each_flat _ _ (fun read =>
      match item_value (after_item read) with Some duty => [(item_value read, duty)] | None => [] end)).
    - rewrite flat_over_flat, flat_over_map. apply f_equal, flat_map_ext. intros fact. cbn.
      destruct (duty dialect fact now); [destruct (_ == _) |]; reflexivity.
    - intros read ([? [[|] []]] & _ & found)%in_flat_map; cbn in found; [| easy].
      destruct (_ == _); [now destruct found as [<- |] | easy].
    - now destruct after_item.
  Qed.

  #[global] Instance duties_demanded ledger action : Founded ledger ->
    returns (duties.demanded dialect ledger (Z.of_nat action)) (demanded dialect ledger action).
  Proof. run. Qed.

  #[global] Instance duties_duties ledger action : Founded ledger ->
    returns (duties.duties dialect ledger (Z.of_nat action)) (duties dialect ledger action).
  Proof. run. Qed.

  #[global] Instance duties_fulfilment ledger action deed :
    returns (duties.fulfilment ledger (Z.of_nat action) deed) (fulfilment ledger action deed).
  Proof.
    open. do 2 advance; [| easy]. rewrite find_first. advance.
    match goal with |- context [hd_error (filter ?p ?all)] =>
      erewrite (filter_ext _ p) by (intro; cbn; now rewrite andb_true_r, <- equal_pairs)
    end.
    go.
  Qed.

  #[global] Instance duties_status ledger action duty now marks :
    returns (duties.status ledger (Z.of_nat action) duty now marks)
      (status ledger action duty now marks).
  Proof. run. Qed.

  #[global] Instance duties_dutiful ledger action effect now : Founded ledger ->
    returns (duties.dutiful dialect ledger (Z.of_nat action) effect now)
      (dutiful dialect ledger action effect now).
  Proof. unfold dutiful, time_of. run; rewrite among_map; alike. Qed.

  #[global] Instance duties_in_default ledger action agent now marks : Founded ledger ->
    returns (duties.in_default dialect ledger (Z.of_nat action) agent now marks)
      (in_default dialect ledger action agent now marks).
  Proof. run. Qed.

  #[global] Instance vouching_bears_out ledger copies fact now : Founded ledger ->
    returns (vouching.bears_out dialect ledger copies fact now)
      (bears_out dialect ledger copies fact now).
  Proof. run. Qed.

  #[global] Instance vouching_grounded ledger grounds fact : Founded ledger ->
    returns (vouching.grounded dialect ledger grounds fact) (grounded dialect ledger grounds fact).
  Proof. run. Qed.

  #[global] Instance vouching_groundless ledger grounds fact : Founded ledger ->
    returns (vouching.groundless dialect ledger grounds fact)
      (groundless dialect ledger grounds fact).
  Proof. run. Qed.

  #[global] Instance vouching_stale ledger copy grounds fact now : Founded ledger ->
    returns (vouching.stale dialect ledger copy grounds fact now)
      (stale dialect ledger copy grounds fact now).
  Proof. run. Qed.
End Verdicts.
