(** How Slick spells a duty: [Actor must Deed by When]. *)

From Coq Require Import ZArith QArith_base.
From JustAct Require Import Support.Prelude Slick.Syntax Slick.Values.

#[local] Open Scope Z_scope.

(** An instant, or a duration from the action's [time]. Anything else is due at once. A part of a
    nanosecond is dropped. *)
Definition due (when : Fact) (time : Z) : Z :=
  let nanoseconds seconds := Qnum seconds * 10 ^ 9 / Zpos (Qden seconds) in
  match value_of (as_atom when) with
  | Some {| kind := INSTANT; amount := seconds |} => nanoseconds seconds
  | Some {| kind := DURATION; amount := seconds |} => time + nanoseconds seconds
  | _ => time
  end.

(** Who must do what, and by when, if the fact says so. *)
Definition demand (fact : Fact) (time : Z) : option (Fact * Fact * Z) :=
  match fact with
  | Node [agent; Word verb; deed; Word preposition; when] =>
      if (verb == "must") && (preposition == "by") then Some (agent, deed, due when time) else None
  | _ => None
  end.

(** The deed that erases the asset of an effect. *)
Definition erasure (effect : Fact) : Fact :=
  match effect with
  | Node [_; _; asset] => Node [Word "erase"; asset]
  | _ => Word "erase"
  end.
