(** What Python's operators, loops and built-in functions mean in the translated spec. Trusted.

    The translator knows no types. It writes the same Gallina for every [==] or [in], and Coq picks
    the instance that fits. Whatever has no meaning here is [Raised], which no equivalence allows. *)

From Coq Require Export ZArith.
From Coq Require Import QArith_base Qround.
From JustAct.Support Require Export Prelude Tokens.

#[local] Open Scope nat_scope.
#[global] Hint Mode Equality ! : typeclass_instances.

(** * Exceptions *)

Inductive Result (T : Type) := Ok (value : T) | Raised.
Arguments Ok {T}.
Arguments Raised {T}.

Definition bind {T U} (first : Result T) (next : T -> Result U) : Result U :=
  match first with Ok value => next value | Raised => Raised end.
Notation "x <- first ;; next" := (bind first (fun x => next))
  (at level 100, first at next level, right associativity).

(** The Python ends, raises nothing, and gives this value. *)
Class returns {T} (result : Result T) (value : T) : Prop := its_value : result = Ok value.

(** The Python returns a bool, and that is [True] exactly when the claim holds. *)
Class decides (result : Result bool) (claim : Prop) : Prop :=
  its_answer : exists b, result = Ok b /\ (b = true <-> claim).

Definition or_raise {T} (found : option T) : Result T :=
  match found with Some value => Ok value | None => Raised end.

Definition choose {T} (test : Result bool) (yes no : unit -> Result T) : Result T :=
  holds <- test;; if holds then yes tt else no tt.

(** * Loops and recursion

    A loop's body gets the variables that it assigns, and what to do if it neither returns nor
    breaks. To run out of fuel is to raise, so an equivalence also shows that the Python ends. *)

Fixpoint each {T U} (items : list T) (body : T -> Result (list U)) : Result (list U) :=
  match items with
  | [] => Ok []
  | item :: rest => first <- body item;; later <- each rest body;; Ok (first ++ later)
  end.

Fixpoint for_loop {T S R} (items : list T) (state : S)
    (body : T -> S -> (S -> Result R) -> Result R) (after : S -> Result R) : Result R :=
  match items with
  | [] => after state
  | item :: rest => body item state (fun state => for_loop rest state body after)
  end.

Fixpoint while_loop {S R} (fuel : nat) (state : S) (body : S -> (S -> Result R) -> Result R) :=
  match fuel with
  | 0 => Raised
  | S fuel => body state (fun state => while_loop fuel state body)
  end.

Class Fuel := fuel : nat.
Class Size (T : Type) := size : T -> nat.

(** * Values *)

Inductive NoneType := py_None.

(** A tuple or a list as it is written, stars and all, before its use says what it is. *)
Inductive Nothing := nothing.
Record Item (T Rest : Type) := item { item_value : T; after_item : Rest }.
Record Spread (T Rest : Type) := spread { spread_values : T; after_spread : Rest }.
Arguments item {T Rest}.
Arguments item_value {T Rest}.
Arguments after_item {T Rest}.
Arguments spread {T Rest}.
Arguments spread_values {T Rest}.
Arguments after_spread {T Rest}.

(** A list without repeats. It is gone through in that list's order, which is not Python's. *)
Record FrozenSet (T : Type) := set_of { elements : list T }.
Arguments set_of {T}.
Arguments elements {T}.

(** [T] stands for the class of this name. *)
Class Named (name : string) (T : Type) := {}.
(** The union [U] has a case of this name, which holds a [T]. *)
Class Case (name : string) (U T : Type) := case : U -> option T.

(** Coq keeps the first instance that fits. *)
#[local] Set Typeclasses Unique Instances.

(** The same Python value, at another Coq type. *)
Class Cast (T U : Type) := cast : T -> Result U.
Class Attribute (name : string) (T U : Type) := attribute : T -> Result U.
Class Iterable (T U : Type) := py_iter : T -> Result (list U).
Class Truth (T : Type) := py_bool : T -> Result bool.
Class Equal (T U : Type) := py_Eq : T -> U -> Result bool.
Class Ordered (T U : Type) := { py_LtE : T -> U -> Result bool; py_Lt : T -> U -> Result bool }.
Class Container (T U : Type) := py_In : T -> U -> Result bool.
Class Add (T U V : Type) := py_Add : T -> U -> Result V.
Class Sub (T U V : Type) := py_Sub : T -> U -> Result V.
Class Mult (T U V : Type) := py_Mult : T -> U -> Result V.
Class Indexed (T U V : Type) := py_getitem : T -> U -> Result V.
Class Sliced (T : Type) := py_slice : T -> nat -> Result T.
Arguments case name {U T _}.
Arguments attribute name {T U _}.

#[global] Hint Mode Cast ! - : typeclass_instances.
#[global] Hint Mode Named - ! : typeclass_instances.
#[global] Hint Mode Case - ! - : typeclass_instances.
#[global] Hint Mode Attribute + ! - : typeclass_instances.
#[global] Hint Mode Iterable ! - : typeclass_instances.
#[global] Hint Mode Truth ! : typeclass_instances.
#[global] Hint Mode Equal ! ! : typeclass_instances.
#[global] Hint Mode Ordered ! ! : typeclass_instances.
#[global] Hint Mode Container ! ! : typeclass_instances.
#[global] Hint Mode Add ! ! - : typeclass_instances.
#[global] Hint Mode Sub ! ! - : typeclass_instances.
#[global] Hint Mode Mult ! ! - : typeclass_instances.
#[global] Hint Mode Indexed ! ! - : typeclass_instances.
#[global] Hint Mode Sliced ! : typeclass_instances.

Create HintDb python.

(** * Casts *)

#[global] Instance as_itself {T} : Cast T T | 0 := Ok.
#[global] Instance as_none {T} : Cast NoneType (option T) | 1 := fun _ => Ok None.
#[global] Instance as_int : Cast nat Z | 1 := fun n => Ok (Z.of_nat n).
#[global] Instance as_count : Cast Z nat | 1 :=
  fun n => if (0 <=? n)%Z then Ok (Z.to_nat n) else Raised.
#[global] Instance as_optional {T U} `{Cast T U} : Cast (option T) (option U) | 2 :=
  fun x => match x with Some x => x <- cast x;; Ok (Some x) | None => Ok None end.
#[global] Instance as_some {T U} `{Cast T U} : Cast T (option U) | 3 :=
  fun x => x <- cast x;; Ok (Some x).
#[global] Instance not_none {T U} `{Cast T U} : Cast (option T) U | 4 := fun x => bind (or_raise x) cast.
#[global] Instance as_list {T U} `{Cast T U} : Cast (list T) (list U) | 2 :=
  fun items => each items (fun x => x <- cast x;; Ok [x]).
#[global] Instance set_as_list {T U} `{Cast (list T) (list U)} : Cast (FrozenSet T) (list U) | 2 :=
  fun set => cast (elements set).
#[global] Instance as_set {T U} `{Cast (list T) (list U)} : Cast (FrozenSet T) (FrozenSet U) | 2 :=
  fun set => items <- cast (elements set);; Ok (set_of items).
#[global] Instance no_items {T} : Cast Nothing (list T) | 2 := fun _ => Ok [].
#[global] Instance one_item {T R U} `{Cast T U} `{Cast R (list U)} : Cast (Item T R) (list U) | 2 :=
  fun x => first <- cast (item_value x);; rest <- cast (after_item x);; Ok (first :: rest).
#[global] Instance many_items {T R U} `{Cast T (list U)} `{Cast R (list U)}
    : Cast (Spread T R) (list U) | 2 :=
  fun x => first <- cast (spread_values x);; rest <- cast (after_spread x);; Ok (first ++ rest).
#[global] Instance as_pair {T U V W} `{Cast T V} `{Cast U W}
    : Cast (Item T (Item U Nothing)) (V * W) | 2 :=
  fun x => a <- cast (item_value x);; b <- cast (item_value (after_item x));; Ok (a, b).
#[global] Instance as_longer_tuple {T U V R W} `{Cast (Item (T * U) (Item V R)) W}
    : Cast (Item T (Item U (Item V R))) W | 9 :=
  fun x => cast (item (item_value x, item_value (after_item x)) (after_item (after_item x))).
#[global] Instance as_case {name U T} `{Case name U T} : Cast U T | 5 :=
  fun x => or_raise (case name x).
#[global] Instance as_left {T U V} `{Cast T U} : Cast T (U + V) | 6 :=
  fun x => x <- cast x;; Ok (inl x).
#[global] Instance as_right {T U V} `{Cast T V} : Cast T (U + V) | 7 :=
  fun x => x <- cast x;; Ok (inr x).

(** * Unions and attributes *)

#[global] Instance tuples {T} : Named "tuple" (list T) := {}.
#[global] Instance left_case {name T U} `{Named name T} : Case name (T + U) T :=
  fun x => match x with inl x => Some x | inr _ => None end.
#[global] Instance right_case {name T U} `{Named name U} : Case name (T + U) U :=
  fun x => match x with inl _ => None | inr x => Some x end.
#[global] Instance inner_case {name T U V} `{Case name T V} : Case name (T + U) V | 5 :=
  fun x => match x with inl x => case name x | inr _ => None end.

Definition py_isinstance name {U T} `{Case name U T} (x : U) : Result bool :=
  Ok (if case name x then true else false).
Definition py_is_None {T} (x : option T) : Result bool := Ok (if x then false else true).

#[global] Instance of_optional {name T U} `{Attribute name T U} : Attribute name (option T) U | 5 :=
  fun x => bind (or_raise x) (attribute name).
#[global] Instance of_case {name kind U T V} `{Case kind U T} `{Attribute name T V}
    : Attribute name U V | 20 := fun x => bind (or_raise (case kind x)) (attribute name).
#[global] Instance set_contains {T} `{Equality T}
    : Attribute "__contains__" (FrozenSet T) (T -> Result bool) :=
  fun set => Ok (fun x => Ok (member (elements set) x)).

(** * Truth, equality and order *)

#[global] Instance bool_truth : Truth bool := Ok.
#[global] Instance list_truth {T} : Truth (list T) := fun items => Ok (if items then false else true).
Definition py_not (b : bool) : Result bool := Ok (negb b).

#[global] Instance nothing_equality : Equality Nothing.
Proof. compare_parts. Defined.
#[global] Instance item_equality {T R} `{Equality T} `{Equality R} : Equality (Item T R).
Proof. compare_parts. Defined.

#[global] Instance equal_items {T U R S} `{Equal T U} `{Equal R S}
    : Equal (Item T R) (Item U S) | 0 := fun a b =>
  first <- py_Eq (item_value a) (item_value b);; rest <- py_Eq (after_item a) (after_item b);;
  Ok (first && rest).
#[global] Instance equal_ends : Equal Nothing Nothing | 0 := fun _ _ => Ok true.
#[global] Instance equal_sets {T} `{Equality T} : Equal (FrozenSet T) (FrozenSet T) | 0 :=
  fun a b => Ok (same_set (elements a) (elements b)).
#[global] Instance equal_values {T} `{Equality T} : Equal T T | 1 := fun a b => Ok (a == b).
#[global] Instance equal_ints : Equal nat Z | 1 := fun a b => Ok (Z.of_nat a == b).
#[global] Instance equal_to_optional {T} `{Equality T} : Equal T (option T) | 2 :=
  fun a b => Ok (Some a == b).
#[global] Instance equal_optionals {T} `{Equal T T} : Equal (option T) (option T) | 3 := fun a b =>
  match a, b with Some a, Some b => py_Eq a b | None, None => Ok true | _, _ => Ok false end.
#[global] Instance equal_once_cast {T U} `{Equality T} `{Cast U T} : Equal T U | 4 :=
  fun a b => b <- cast b;; Ok (a == b).

#[global] Instance ordered_counts : Ordered nat nat | 0 :=
  {| py_LtE a b := Ok (a <=? b); py_Lt a b := Ok (a <? b) |}.
#[global] Instance ordered_fractions : Ordered Q Q | 0 := {|
  py_LtE a b := Ok match (a ?= b)%Q with Gt => false | _ => true end;
  py_Lt a b := Ok match (a ?= b)%Q with Lt => true | _ => false end;
|}.
#[global] Instance ordered_ints {T U} `{Cast T Z} `{Cast U Z} : Ordered T U | 1 := {|
  py_LtE a b := a <- cast a;; b <- cast b;; Ok (a <=? b)%Z;
  py_Lt a b := a <- cast a;; b <- cast b;; Ok (a <? b)%Z;
|}.
Definition py_GtE {T U} `{Ordered U T} (a : T) (b : U) := py_LtE b a.
Definition py_Gt {T U} `{Ordered U T} (a : T) (b : U) := py_Lt b a.

(** * Numbers: an [int] is a [Z], or a [nat] where it cannot be negative *)

#[global] Instance add_counts : Add nat nat nat | 0 := fun a b => Ok (a + b).
#[global] Instance add_fractions : Add Q Q Q | 0 := fun a b => Ok (a + b)%Q.
#[global] Instance add_lists {T} : Add (list T) (list T) (list T) | 0 := fun a b => Ok (a ++ b).
#[global] Instance join_lists {T U} `{Cast (list U) (list T)} : Add (list T) (list U) (list T) | 1 :=
  fun a b => b <- cast b;; Ok (a ++ b).
#[global] Instance add_ints {T U} `{Cast T Z} `{Cast U Z} : Add T U Z | 2 :=
  fun a b => a <- cast a;; b <- cast b;; Ok (a + b)%Z.
#[global] Instance subtract_ints {T U} `{Cast T Z} `{Cast U Z} : Sub T U Z | 2 :=
  fun a b => a <- cast a;; b <- cast b;; Ok (a - b)%Z.
#[global] Instance scale_fraction : Mult Q Z Q | 0 := fun a b => Ok (a * inject_Z b)%Q.
#[global] Instance multiply_ints {T U} `{Cast T Z} `{Cast U Z} : Mult T U Z | 2 :=
  fun a b => a <- cast a;; b <- cast b;; Ok (a * b)%Z.
Definition py_Pow (a b : nat) : Result Z := Ok (Z.of_nat a ^ Z.of_nat b)%Z.
Definition py_abs (a : Z) : Result Z := Ok (Z.abs a).
Definition py_floor (a : Q) : Result Z := Ok (Qfloor a).
Definition py_Fraction {T} `{Cast T Z} (a : T) (b : Z) : Result Q :=
  a <- cast a;; match b with Zpos b => Ok (a # b)%Q | _ => Raised end.
Definition py_max {T} `{Cast T (list Z)} (items : T) : Result Z :=
  items <- cast items;;
  match items with first :: rest => Ok (fold_right Z.max first rest) | [] => Raised end.
Definition py_max_default (items : list Z) (default : nat) : Result Z :=
  if items then Ok (Z.of_nat default) else py_max items.

(** * Collections: a tuple and a list are both a [list] *)

#[global] Instance iterate_list {T} : Iterable (list T) T | 0 := Ok.
#[global] Instance iterate_set {T} : Iterable (FrozenSet T) T | 0 := fun set => Ok (elements set).
#[global] Instance iterate_nothing {T} : Iterable Nothing T | 0 := fun _ => Ok [].
#[global] Instance iterate_items {T R} `{Cast (Item T R) (list T)} : Iterable (Item T R) T | 0 := cast.
#[global] Instance iterate_case {U T} `{Case "tuple" U (list T)} : Iterable U T | 1 :=
  fun x => or_raise (case "tuple" x).

#[global] Instance in_items {X T R} `{Cast (Item T R) (list X)} `{Equality X}
    : Container X (Item T R) | 0 := fun x items => items <- cast items;; Ok (member items x).
#[global] Instance in_optional {X T} `{Container X T} : Container X (option T) | 0 :=
  fun x items => bind (or_raise items) (py_In x).
#[global] Instance in_iterable {X C T} `{Iterable C T} `{Cast X T} `{Equality T} : Container X C | 1 :=
  fun x items => items <- py_iter items;; x <- cast x;; Ok (member items x).

#[global] Instance at_index {C T} `{Iterable C T} : Indexed C nat T | 1 :=
  fun items index => items <- py_iter items;; or_raise (nth_error items index).
Definition py_last {T} (items : list T) : Result T :=
  match items with first :: _ => Ok (last items first) | [] => Raised end.
#[global] Instance slice_list {T} : Sliced (list T) := fun items end_ => Ok (firstn end_ items).
#[global] Instance count_in {T} `{Equality T} : Attribute "count" (list T) (T -> Result nat) :=
  fun items => Ok (fun x => Ok (count_occ equal items x)).

(** An index into a pair has to be written out, since it decides the type. *)
Class Part (index : nat) (T U : Type) := py_part : T -> Result U.
Arguments py_part index {T U _}.
#[global] Hint Mode Part + ! - : typeclass_instances.
#[global] Instance first_part {T U} : Part 0 (T * U) T | 0 := fun x => Ok (fst x).
#[global] Instance second_part {T U} : Part 1 (T * U) U | 0 := fun x => Ok (snd x).
#[global] Instance any_part {n T U} `{Indexed T nat U} : Part n T U | 1 := fun x => py_getitem x n.

Section Iterables.
  Context {C T : Type} `{Iterable C T}.

  Definition py_tuple (items : C) : Result (list T) := py_iter items.
  Definition py_list := py_tuple.
  Definition py_len (items : C) : Result nat := items <- py_iter items;; Ok (length items).
  Definition py_frozenset `{Equality T} (items : C) : Result (FrozenSet T) :=
    items <- py_iter items;; Ok (set_of (distinct items)).

  Definition truths `{Truth T} (items : C) : Result (list bool) :=
    items <- py_iter items;; each items (fun x => b <- py_bool x;; Ok [b]).
  Definition py_all `{Truth T} items := bs <- truths items;; Ok (forallb (fun b => b) bs).
  Definition py_any `{Truth T} items := bs <- truths items;; Ok (existsb (fun b => b) bs).

  Definition py_enumerate (items : C) :=
    items <- py_iter items;; Ok (map (fun x => (Z.of_nat (fst x), snd x)) (combine (seq 0 (length items)) items)).

  Definition py_zip_strict {D U} `{Iterable D U} (a : C) (b : D) (strict : bool) :=
    a <- py_iter a;; b <- py_iter b;;
    if strict && negb (length a == length b) then Raised else Ok (combine a b).
End Iterables.

Fixpoint pairs_of {T} (items : list T) : list (T * T) :=
  match items with [] => [] | first :: rest => map (pair first) rest ++ pairs_of rest end.
Definition py_combinations {T} (items : list T) (count : nat) : Result (list (T * T)) :=
  match count with 2 => Ok (pairs_of items) | _ => Raised end.

(** What a sequence pattern sees: nothing, of a string. *)
Class Sequence (C T : Type) := py_sequence : C -> Result (option (list T)).
#[global] Hint Mode Sequence ! - : typeclass_instances.
#[global] Instance list_sequence {T} : Sequence (list T) T | 0 := fun items => Ok (Some items).
#[global] Instance case_sequence {U T} `{Case "tuple" U (list T)} : Sequence U T | 1 :=
  fun x => Ok (case "tuple" x).

#[global] Instance subtract_sets {S R T} `{Cast S (FrozenSet T)} `{Cast R (FrozenSet T)} `{Equality T}
    : Sub S R (FrozenSet T) | 3 :=
  fun a b => a <- cast a;; b <- cast b;; Ok (set_of (difference (elements a) (elements b))).
Definition py_BitOr {T} `{Equality T} (a b : FrozenSet T) : Result (FrozenSet T) :=
  Ok (set_of (distinct (elements a ++ elements b))).

(** [sorted(set, key=repr)] is the set's elements. Their order is not modelled. *)
Inductive Repr := py_repr.
Definition py_sorted_key {T} (set : FrozenSet T) (_ : Repr) : Result (list T) := Ok (elements set).

(** [{key: value, ...}[wanted]], where a later key wins. *)
Definition py_lookup {X T} `{Cast X string} (table : list (string * T)) (wanted : X) : Result T :=
  wanted <- cast wanted;;
  found <- or_raise (find (fun row => String.eqb (fst row) wanted) (rev table));; Ok (snd found).
