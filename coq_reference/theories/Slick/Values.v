(** Values: the facts that a comparison reads as numbers, instants and durations. *)

From Coq Require Import Ascii ZArith QArith_base.
From JustAct Require Import Support.Prelude Support.Text Slick.Syntax.

#[local] Open Scope Z_scope.

(** When a policy is judged, in nanoseconds since 1970 UTC. With [None], [now] holds no value. *)
Definition Moment := option Z.

Inductive Kind := NUMBER | INSTANT | DURATION.

(** An instant counts seconds since 1970 UTC, and a duration counts seconds. All is exact. *)
Record Value := { kind : Kind; amount : Q }.

Definition MAX_DIGITS : Z := 100.

Definition UNITS : list (string * Z) :=
  [("second", 1); ("minute", 60); ("hour", 3600); ("day", 86400); ("week", 604800)].

(** [10], [-3] or [2.5], in ASCII digits, of which there are not too many. *)
Definition number (text : string) : option Q :=
  let (sign, rest) := match after "-" text with Some rest => (-1, rest) | None => (1, text) end in
  let? (whole, count, rest) := digits rest in
  let? (decimals, places, rest) :=
    match after "." rest with Some rest => digits rest | None => Some (0, 0, rest) end in
  if String.eqb rest "" && (count + places <=? MAX_DIGITS)
  then Some (sign * (whole * 10 ^ places + decimals) # Z.to_pos (10 ^ places))
  else None.

(** [2027-12-31], which starts in UTC, or [2027-12-31T23:59:59.5+01:00]. Years run from 1. *)
Definition instant (text : string) : option Q :=
  let? (days, rest) := date text in
  if String.eqb rest "" then Some (inject_Z (86400 * days)) else
  let? (nanoseconds, rest) := time_of_day rest in
  let? ahead := zone rest in
  Some ((86400 * days - 60 * ahead) * 10 ^ 9 + nanoseconds # 10 ^ 9).

(** A number of a unit, in the singular or the plural. *)
Definition duration (count unit : string) : option Q :=
  let? times := number count in
  let? (_, seconds) := find (fun '(name, _) => member [name; append name "s"] unit) UNITS in
  Some (times * inject_Z seconds)%Q.

(** Most facts hold no value. The constant [now] is one of those. *)
Definition value_of (atom : Atom) : option Value :=
  match atom with
  | Const text =>
      match number text with
      | Some amount => Some {| kind := NUMBER; amount := amount |}
      | None => option_map (Build_Value INSTANT) (instant text)
      end
  | Tuple [Const count; Const unit] => option_map (Build_Value DURATION) (duration count unit)
  | _ => None
  end.

(** Two numbers, two durations, or an instant and a duration. Nothing else has a sum. *)
Definition add (one other : option Value) : option Value :=
  let? one := one in
  let? other := other in
  let sum kind := Some {| kind := kind; amount := amount one + amount other |} in
  match kind one, kind other with
  | NUMBER, NUMBER => sum NUMBER
  | DURATION, DURATION => sum DURATION
  | INSTANT, DURATION | DURATION, INSTANT => sum INSTANT
  | _, _ => None
  end.
