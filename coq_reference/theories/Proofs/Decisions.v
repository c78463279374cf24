(** Decision procedures, each right by its type. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.
From JustAct Require Import Slick.Values Slick.Semantics.
From JustAct Require Import Runtime.Configs Runtime.Messages Framework.Permission Proofs.Lists.

Definition decide_safe rule : Decision (safe rule).
Proof.
  apply decide_and; [| repeat apply decide_and; apply equal || apply decide_not, in_dec, equal].
  set (holes := _ ++ _). set (binders := truth_atoms _ true).
  set (bound leaf :=
    forall name, leaf = Var name -> exists atom, In atom binders /\ has_var name atom).
  apply (decide_iff (P := forall leaf, In leaf holes -> bound leaf)).
  - apply decide_all. intros [| name | |]; try (left; discriminate).
    apply (decide_iff (decide_any (fun atom => in_dec equal (Var name) (leaves atom)) binders)).
    unfold bound, has_var. split; [now intros ? ? [= <-] | auto].
  - unfold bound. split; [eauto | intros ? ? ? ? ->; auto].
Defined.

Definition decide_valid policy bounds now : Decision (valid policy bounds now) :=
  decide_not (in_dec equal (Word "error") (eval policy bounds now)).

Definition decide_affects agent fact : Decision (affects agent fact).
Proof.
  destruct fact as [| [| name [| verb [| asset [|]]]]]; try (right; now intros (? & ? & _ & [=])).
  apply (decide_iff (decide_and (equal name agent) (in_dec equal verb [Word "reads"; Word "writes"]))).
  split; [intros [-> ?]; now exists verb, asset | now intros (? & ? & ? & [= -> -> ->])].
Defined.

Section Actions.
  Variables (bounds : Bounds) (now : Moment) (config : Config Action Message) (action : Action).

  Definition decide_valid_act : Decision (valid_act (Slick bounds now) action) :=
    decide_valid _ _ _.

  Definition decide_based : Decision (based config action) :=
    decide_and (in_dec equal _ _) (in_dec equal _ _).

  Definition decide_sourced : Decision (sourced config action) :=
    decide_all (fun message => in_dec equal message _) _.

  Definition decide_permitted : Decision (permitted (Slick bounds now) config action) :=
    decide_and decide_valid_act (decide_and decide_sourced decide_based).

  Definition decide_explicitly_sourced : Decision (explicitly_sourced config action) :=
    decide_all (fun message => in_dec equal message _) _.

  Definition decide_permitted_to_enact
      : Decision (permitted_to_enact (Slick bounds now) config action) :=
    decide_and decide_valid_act (decide_and decide_explicitly_sourced decide_based).
End Actions.

(** Proves a decidable claim about closed terms by running its decision. *)
Lemma by_running {claim} (decision : Decision claim) : decided decision = true -> claim.
Proof. apply decided_true. Qed.
