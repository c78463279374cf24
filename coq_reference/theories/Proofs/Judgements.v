(** In a language that can be run, the paper's verdicts can be decided. *)

From JustAct Require Import Support.Prelude Support.Tokens Proofs.Lists.
From JustAct Require Import Framework.Ontology Framework.Effects Runtime.Configs.

Section Judgements.
  Context {Agent M P F A : Type} `{Equality M} `{Action A Agent M} `{ComposedAction A M}.
  Variable language : Runnable Agent M P F.

  Definition run_permitted_to_enact config (action : A)
      : Decision (permitted_to_enact language config action) :=
    decide_and (run_valid language _)
      (decide_and (decide_all (fun message => in_dec equal message _) _)
         (decide_and (in_dec equal _ _) (in_dec equal _ _))).

  Definition run_effect_of (action : A) effect : Decision (effect_of language action effect) :=
    let '(affector, fact) := effect in
    decide_and (run_truth language _ fact) (run_affects language affector fact).
End Judgements.
