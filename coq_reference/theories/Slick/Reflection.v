(** Reflection: letting a policy see who wrote its rules. *)

From JustAct Require Import Support.Prelude Slick.Syntax Slick.Safety.

(** An agent is named by a fact, so that policies can speak of it. *)
Definition Agent := Fact.

(** The rule that concludes, under the same conditions, that the author says the head. *)
Definition reflect_author (rule : Rule) (author : Agent) : Rule :=
  {| head := Tuple [as_atom author; Const "says"; head rule]; body := body rule |}.

(** Reflection adds no hole, so the twin of a safe rule may stand in a policy too. *)
Definition safe_reflect_author (rule : {rule | safe rule}) (author : Agent) : {rule | safe rule}.
Proof.
  exists (reflect_author (proj1_sig rule) author).
  destruct rule as [rule (bound & closed & compared)]. unfold safe; simpl in *. rewrite app_nil_r.
  split; [intros variable; specialize (bound variable) | split; [| exact compared]];
    rewrite !in_app_iff in *; simpl; intuition try discriminate;
    match goal with
    | hole : In _ (leaves (as_atom _)) |- _ => apply fact_leaves in hole as [? [=]]
    end.
Defined.
