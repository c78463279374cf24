(** Deciding a comparison. It is true, false or unknown. *)

From Coq Require Import QArith_base.
From JustAct Require Import Support.Prelude Support.Text Slick.Syntax Support.Trees.
From JustAct Require Import Slick.Safety Slick.Matching Slick.Values.

(** Only the rule itself can name the moment: no value of a variable is [Now]. *)
Definition operand_value (operand : Operand) (binding : Binding) (now : Moment) : option Value :=
  match operand with
  | Now => let? nanoseconds := now in Some {| kind := INSTANT; amount := nanoseconds # 10 ^ 9 |}
  | Term atom => value_of (substitute atom binding)
  end.

(** The value of a side's one operand, or the sum of its two. *)
Definition side_value (side : Side) (binding : Binding) (now : Moment) : option Value :=
  match map (fun operand => operand_value operand binding now) side with
  | [only] => only
  | [one; other] => add one other
  | _ => None
  end.

(** Whether the comparison holds; [None] unless its sides have values of one kind. No other
    condition is ever asked. *)
Definition outcome (comparison : Cond) (binding : Binding) (now : Moment) : option bool :=
  match comparison with
  | Compare one operator other =>
      let? one := side_value one binding now in
      let? other := side_value other binding now in
      match kind one, kind other with
      | NUMBER, NUMBER | INSTANT, INSTANT | DURATION, DURATION =>
          Some match operator, (amount one ?= amount other)%Q with
               | Less, Lt | AtMost, (Lt | Eq) | Greater, Gt | AtLeast, (Gt | Eq) => true
               | _, _ => false
               end
      | _, _ => None
      end
  | _ => None
  end.

(** An unknown comparison passes in a [hopeful] reading, and fails in any other. *)
Definition passes (comparison : Cond) (binding : Binding) (now : Moment) (hopeful : bool) : bool :=
  match outcome comparison binding now with Some known => known | None => hopeful end.

(** Some comparison of the policy has [now] in it. *)
Definition timed (policy : Policy) : Prop :=
  exists rule comparison,
    In rule policy /\ In comparison (comparisons (body rule) true) /\ In Now (operands comparison).
