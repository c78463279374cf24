(** What Python has built in for reading values: patterns, digits and the calendar. *)

From Coq Require Import Ascii ZArith.
From JustAct Require Import Support.Prelude.

#[local] Open Scope Z_scope.

(** Each step of reading either fails, or gives what it found and the rest of the text. *)
Notation "'let?' found := step 'in' next" :=
  (match step with Some found => next | None => None end)
  (at level 200, found pattern, right associativity).

(** The text after its first character, if that is this one. *)
Definition after (mark : ascii) (text : string) : option string :=
  match text with
  | String first rest => if Ascii.eqb first mark then Some rest else None
  | EmptyString => None
  end.

(** All the ASCII digits at the start of a text: their value, how many they are, and the rest. *)
Fixpoint more_digits (value count : Z) (text : string) : Z * Z * string :=
  match text with
  | String first rest =>
      let digit := Z.of_N (N_of_ascii first) - 48 in
      if (0 <=? digit) && (digit <=? 9) then more_digits (10 * value + digit) (count + 1) rest
      else (value, count, text)
  | EmptyString => (value, count, text)
  end.

Definition digits (text : string) : option (Z * Z * string) :=
  let '(value, count, rest) := more_digits 0 0 text in
  if count =? 0 then None else Some (value, count, rest).

(** Exactly so many digits, whose value is from [least] to [most]. *)
Definition field (width least most : Z) (text : string) : option (Z * string) :=
  let? (value, count, rest) := digits text in
  if (count =? width) && (least <=? value) && (value <=? most) then Some (value, rest) else None.

Definition field_after (mark : ascii) (least most : Z) (text : string) : option (Z * string) :=
  let? rest := after mark text in field 2 least most rest.

Definition month_lengths (year : Z) : list Z :=
  let leap := (year mod 4 =? 0) && (negb (year mod 100 =? 0) || (year mod 400 =? 0)) in
  [31; if leap then 29 else 28; 31; 30; 31; 30; 31; 31; 30; 31; 30; 31].

(** The first of January of the year 1 is day 1. *)
Definition ordinal (year month day : Z) : Z :=
  let past := year - 1 in
  365 * past + past / 4 - past / 100 + past / 400 +
  fold_right Z.add day (firstn (Z.to_nat (month - 1)) (month_lengths year)).

(** [2027-12-31], in days since 1970. *)
Definition date (text : string) : option (Z * string) :=
  let? (year, rest) := field 4 1 9999 text in
  let? (month, rest) := field_after "-" 1 12 rest in
  let? (day, rest) := field_after "-" 1 (nth (Z.to_nat (month - 1)) (month_lengths year) 0) rest in
  Some (ordinal year month day - ordinal 1970 1 1, rest).

(** [T23:59], [T23:59:59] or [T23:59:59.5], in nanoseconds since midnight. *)
Definition time_of_day (text : string) : option (Z * string) :=
  let? (hour, rest) := field_after "T" 0 23 text in
  let? (minute, rest) := field_after ":" 0 59 rest in
  let at_second second := (3600 * hour + 60 * minute + second) * 10 ^ 9 in
  match field_after ":" 0 59 rest with
  | None => Some (at_second 0, rest)
  | Some (second, rest) =>
      match after "." rest, after "," rest with
      | Some decimals, _ | _, Some decimals =>
          let? (value, count, rest) := digits decimals in
          if count <=? 9 then Some (at_second second + value * 10 ^ (9 - count), rest) else None
      | None, None => Some (at_second second, rest)
      end
  end.

(** All of the text is [01], [0130] or [01:30]. In minutes. *)
Definition offset (text : string) : option Z :=
  let? (hours, rest) := field 2 0 23 (substring 0 2 text) in
  match substring 2 (String.length text) text with
  | "" => Some (60 * hours)
  | rest =>
      let? (minutes, rest) :=
        field 2 0 59 (match after ":" rest with Some rest => rest | None => rest end) in
      if rest == "" then Some (60 * hours + minutes) else None
  end.

(** All of the text is [Z], or an offset with its sign. In minutes ahead of UTC. *)
Definition zone (text : string) : option Z :=
  match after "+" text, after "-" text with
  | Some rest, _ => offset rest
  | _, Some rest => option_map Z.opp (offset rest)
  | None, None => if text == "Z" then Some 0 else None
  end.
