(** How the spec's protocols, unions and dicts lie on the hand-written types. Trusted.

    The translator generates the same for each dataclass. *)

From Coq Require Import QArith_base.
From JustAct Require Export Python.Builtins.
From JustAct.Support Require Import Trees Hashes.
From JustAct.Framework Require Ontology.
From JustAct.Slick Require Import Syntax.
From JustAct.Slick Require Matching Values Semantics Deadlines.
From JustAct.Runtime Require Configs Messages Updates.
From JustAct.Ledger Require Import Signatures Entries Accesses Receipts Conduct.
From JustAct.Ledger Require Roster Confidence Vouching Blame Dialect.

#[local] Open Scope nat_scope.

(** * Protocols: their methods answer, and have no side effects *)

(** In Python, a configuration lists what it holds. *)
Class Finite (C A M : Type) :=
  { all_stated : C -> list M; all_enacted : C -> list A; all_agreed : C -> list M }.
#[global] Hint Mode Finite ! - - : typeclass_instances.

#[global] Instance finite_is_config {C A M} `{Finite C A M} : Ontology.Config C A M | 5 := {|
  Ontology.stated config message := In message (all_stated config);
  Ontology.enacted config action := In action (all_enacted config);
  Ontology.agreed config message := In message (all_agreed config);
|}.

Section Protocols.
  Context {Agent M P F A C : Type} `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Notation Language := (Runnable Agent M P F).
  Notation Dialect := (Dialect Agent M P F A).
  Notation Addressing := (Confidence.Addressing.Addressing Agent M).
  Notation method1 f := (fun self => Ok (fun a => Ok (f self a))).
  Notation method2 f := (fun self => Ok (fun a b => Ok (f self a b))).
  Notation method3 f := (fun self => Ok (fun a b c => Ok (f self a b c))).

  (** A property is read as its twin, which its own equivalence justifies. *)
  #[global] Instance config_is_finite : Finite (Configs.Config A M) A M :=
    {| all_stated := Configs.stated; all_enacted := Configs.enacted; all_agreed := Configs.agreed |}.

  #[global] Instance its_actor : Attribute "actor" A _ | 9 := fun a => Ok (Ontology.actor a).
  #[global] Instance its_basis : Attribute "basis" A _ | 9 := fun a => Ok (Ontology.basis a).
  #[global] Instance its_payload : Attribute "payload" A _ | 9 := fun a => Ok (Ontology.payload a).
  #[global] Instance its_extra : Attribute "extra" A _ | 9 := fun a => Ok (Configs.extra a).

  Context `{Finite C A M}.
  #[global] Instance its_stated : Attribute "stated" C _ | 9 := fun c => Ok (all_stated c).
  #[global] Instance its_enacted : Attribute "enacted" C _ | 9 := fun c => Ok (all_enacted c).
  #[global] Instance its_agreed : Attribute "agreed" C _ | 9 := fun c => Ok (all_agreed c).

  #[global] Instance its_truth : Attribute "truth" Language _ :=
    fun self => Ok (fun policy fact => Ok (decided (run_truth self policy fact))).
  #[global] Instance its_valid : Attribute "valid" Language _ :=
    fun self => Ok (fun policy => Ok (decided (run_valid self policy))).
  #[global] Instance its_affects : Attribute "affects" Language _ :=
    fun self => Ok (fun agent fact => Ok (decided (run_affects self agent fact))).
  #[global] Instance its_extract : Attribute "extract" Language _ :=
    fun self => Ok (fun messages => Ok (Ontology.extract self messages)).

  #[global] Instance its_at : Attribute "at" Dialect _ := method2 at_.
  #[global] Instance its_author : Attribute "author" Dialect _ := method1 author.
  #[global] Instance its_readable : Attribute "readable" Dialect _ := method2 readable.
  #[global] Instance its_compose : Attribute "compose" Dialect _ := method3 compose.
  #[global] Instance its_possible : Attribute "possible" Dialect _ := method3 possible.
  #[global] Instance its_duty : Attribute "duty" Dialect _ := method2 duty.
  #[global] Instance its_erasure : Attribute "erasure" Dialect _ := method1 erasure.
  #[global] Instance its_sight : Attribute "sees" Dialect _ :=
    fun self => Ok (fun a b c d e f g => Ok (sees self a b c d e f g)).

  #[global] Instance its_writer : Attribute "author" Addressing _ | 0 :=
    method1 Confidence.Addressing.author.
  #[global] Instance its_audience : Attribute "only" Addressing _ | 0 :=
    method1 Confidence.Addressing.only.

  #[global] Instance as_change : Cast (Updates.Update Agent A M) (Configs.Reconfiguration A M) | 1 :=
    fun update => match update with
                  | Updates.Enact action => Ok (Configs.Enact action)
                  | Updates.Agree agreements => Ok (Configs.Agree agreements)
                  | _ => Raised
                  end.
End Protocols.

(** * Slick: a constant is a [str], a node is a tuple, and every fact is an atom *)

Module Slick.
  Record Slick := { bounds : Bounds; now : Values.Moment }.
End Slick.

Fixpoint as_fact (atom : Atom) : Result Fact :=
  match atom with
  | Const text => Ok (Word text)
  | Tuple parts =>
      parts <- fold_right (fun part rest => part <- as_fact part;; rest <- rest;; Ok (part :: rest))
                 (Ok []) parts;;
      Ok (Node parts)
  | _ => Raised
  end.

#[global] Instance fact_atom : Cast Fact Atom | 1 := fun fact => Ok (as_atom fact).
#[global] Instance atom_fact : Cast Atom Fact | 1 := as_fact.
#[global] Instance text_fact : Cast string Fact | 1 := fun text => Ok (Word text).
#[global] Instance text_atom : Cast string Atom | 1 := fun text => Ok (Const text).
#[global] Instance items_fact {T R} `{Cast (Item T R) (list Fact)} : Cast (Item T R) Fact | 1 :=
  fun x => parts <- cast x;; Ok (Node parts).
#[global] Instance items_atom {T R} `{Cast (Item T R) (list Atom)} : Cast (Item T R) Atom | 1 :=
  fun x => parts <- cast x;; Ok (Tuple parts).
#[global] Instance list_atom {T} `{Cast (list T) (list Atom)} : Cast (list T) Atom | 1 :=
  fun x => parts <- cast x;; Ok (Tuple parts).
#[global] Instance operand_atom : Cast Operand Atom | 1 :=
  fun operand => match operand with Term atom => Ok atom | Now => Raised end.
#[global] Instance operator_text : Cast Operator string | 1 := fun operator =>
  Ok match operator with Less => "<" | AtMost => "<=" | Greater => ">" | AtLeast => ">=" end.

#[global] Instance fact_str : Case "str" Fact string :=
  fun x => match x with Word text => Some text | _ => None end.
#[global] Instance fact_tuple : Case "tuple" Fact (list Fact) :=
  fun x => match x with Node parts => Some parts | _ => None end.
#[global] Instance atom_str : Case "str" Atom string :=
  fun x => match x with Const text => Some text | _ => None end.
#[global] Instance atom_tuple : Case "tuple" Atom (list Atom) :=
  fun x => match x with Tuple parts => Some parts | _ => None end.
#[global] Instance slice_fact : Sliced Fact :=
  fun x end_ => match x with Node parts => Ok (Node (firstn end_ parts)) | _ => Raised end.
Definition py_str (x : Fact) : Result string := or_raise (case "str" x).

#[global] Instance its_atoms : Attribute "atoms" Cond (list Atom) | 0 := fun cond =>
  match cond with
  | Holds _ => Raised
  | Same atoms | Diff atoms => Ok atoms
  | Compare _ _ _ => Ok (operand_atoms cond)
  end.
#[global] Instance iterate_bounds : Iterable Bounds nat :=
  fun bounds => Ok [facts bounds; depth bounds; leaves bounds].
#[global] Instance its_trues : Attribute "trues" Semantics.Model _ | 0 :=
  fun model => Ok (set_of (Semantics.trues model)).
#[global] Instance its_unknowns : Attribute "unknowns" Semantics.Model _ | 0 :=
  fun model => Ok (set_of (Semantics.unknowns model)).
#[global] Instance kind_equality : Equality Values.Kind.
Proof. compare_parts. Defined.

(** The only dict is a binding, whose keys are variables. *)
#[global] Typeclasses Opaque Matching.Binding.
Definition py_dict : Result Matching.Binding := Ok (fun _ => None).
Definition py_get {T} `{Cast Fact T} (binding : Matching.Binding) (key : Atom) (default : T) :=
  match key with
  | Var name => match binding name with Some value => cast value | None => Ok default end
  | _ => Ok default
  end.
Definition py_set (binding : Matching.Binding) (key : Atom) (value : Fact)
    : Result Matching.Binding :=
  match key with
  | Var name =>
      if binding name == Some value then Ok binding
      else Ok (fun other => if equal other name then Some value else binding other)
  | _ => Raised
  end.

(** Reading a number, an instant or a duration is tested, and not translated. *)
Definition py_number text := Ok (Values.number text).
Definition py_instant text := Ok (Values.instant text).
Definition py_duration count unit := Ok (Values.duration count unit).

(** Fuel need not be trusted: too little only raises. *)
Fixpoint height (atom : Atom) : nat :=
  match atom with Tuple parts => S (list_max (map height parts)) | _ => 0 end.
#[global] Instance atom_size : Size Atom := height.
#[global] Instance fact_size : Size Fact := fun fact => height (as_atom fact).
#[global] Hint Extern 0 Fuel =>
  match goal with bounds : Bounds |- _ => exact (S (Semantics.fuel bounds)) end : typeclass_instances.

(** * The ledger's unions *)

Section Unions.
  Context {Agent M F : Type}.
  Notation Entry := (Entry Agent M F).
  Notation Claim := (Claim Agent M F).
  Notation Deed := (Deed Agent M F).
  Notation Fulfilment := (Fulfilment Agent M F Entry).
  Notation Content := (Deed + Withdrawal Agent M + Fulfilment)%type.
  Notation holding signed x := (Build_Signed _ (key signed) (system signed) x).

  #[global] Instance signed_entry : Case "Signed" Entry (Signed Content) := fun entry =>
    match entry with
    | Does signed => Some (holding signed (inl (inl (content signed))))
    | Withdraws signed => Some (holding signed (inl (inr (content signed))))
    | Fulfils signed => Some (holding signed (inr (content signed)))
    | _ => None
    end.
  #[global] Instance change_entry : Case "Change" Entry (Change Agent M) :=
    fun entry => match entry with Changes change => Some change | _ => None end.
  #[global] Instance as_signed {T U} `{Cast T U} : Cast (Signed T) (Signed U) | 2 :=
    fun signed => x <- cast (content signed);; Ok (holding signed x).

  #[global] Instance enactment_claim : Case "Enactment" Claim _ :=
    fun claim => match claim with Did (inl x) => Some x | _ => None end.
  #[global] Instance write_claim : Case "Write" Claim _ :=
    fun claim => match claim with Did (inr x) => Some x | _ => None end.
  #[global] Instance fulfilment_claim : Case "Fulfilment" Claim _ :=
    fun claim => match claim with Declared x => Some x | _ => None end.
  #[global] Instance request_claim : Case "Request" Claim _ :=
    fun claim => match claim with Asked x => Some x | _ => None end.
  #[global] Instance receipt_claim : Case "Receipt" Claim _ :=
    fun claim => match claim with Answered x => Some x | _ => None end.
  #[global] Instance journal_claim : Case "Journal" Claim _ :=
    fun claim => match claim with Kept x => Some x | _ => None end.

  #[global] Instance content_deed : Cast Content Deed | 1 :=
    fun x => match x with inl (inl deed) => Ok deed | _ => Raised end.
  #[global] Instance content_claim : Cast Content Claim | 1 :=
    fun x => match x with inl (inl x) => Ok (Did x) | inr x => Ok (Declared x) | _ => Raised end.
  #[global] Instance claim_request : Cast (Request Agent M F) Claim | 1 := fun x => Ok (Asked x).
  #[global] Instance claim_receipt : Cast (Receipt Agent M F) Claim | 1 := fun x => Ok (Answered x).
  #[global] Instance claim_journal : Cast (Journal Agent M F) Claim | 1 := fun x => Ok (Kept x).

  (** The fields that several cases share. *)
  #[global] Instance deed_mark : Attribute "mark" Deed (option (Mark Entry)) := fun deed =>
    Ok match deed with inl x => Enactment.mark x | inr x => Some (Write.mark x) end.
  #[global] Instance claim_mark : Attribute "mark" Claim (option (Mark Entry)) := fun claim =>
    match claim with
    | Did deed => deed_mark deed
    | Asked x => Ok (Request.mark x)
    | Answered x => Ok (Some (Receipt.mark x))
    | Declared x => Ok (Some (Fulfilment.mark x))
    | Kept _ => Raised
    end.
  #[global] Instance content_mark : Attribute "mark" Content (option (Mark Entry)) :=
    fun x => bind (content_claim x) claim_mark.
  #[global] Instance claim_action : Attribute "action" Claim nat := fun claim =>
    match claim with
    | Did (inr x) => Ok (Write.action x) | Asked x => Ok (Request.action x) | _ => Raised
    end.
  #[global] Instance claim_effect : Attribute "effect" Claim F := fun claim =>
    match claim with
    | Did (inr x) => Ok (Write.effect x) | Asked x => Ok (Request.effect x) | _ => Raised
    end.
End Unions.
