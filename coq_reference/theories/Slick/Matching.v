(** Applying one rule: finding values for its variables, and testing its checks. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees Slick.Safety.

(** Values for some variables. *)
Definition Binding := string -> option Fact.

(** The binding, extended so that the atom becomes the fact; [None] if there is no way. *)
Fixpoint match_atom (atom : Atom) (fact : Fact) (binding : Binding) : option Binding :=
  match atom, fact with
  | Wildcard, _ => Some binding
  | Var name, _ =>
      match binding name with
      | Some value => if equal value fact then Some binding else None
      | None => Some (fun other => if equal other name then Some fact else binding other)
      end
  | Const text, Word word => if equal text word then Some binding else None
  | Tuple atoms, Node facts =>
      (fix match_parts atoms facts binding :=
         match atoms, facts with
         | [], [] => Some binding
         | atom :: atoms, fact :: facts =>
             match match_atom atom fact binding with
             | Some extended => match_parts atoms facts extended
             | None => None
             end
         | _, _ => None
         end) atoms facts binding
  | _, _ => None
  end.

(** The atom with values in place of its bound variables. Wildcards stay. *)
Fixpoint substitute (atom : Atom) (binding : Binding) : Atom :=
  match atom with
  | Tuple parts => Tuple (map (fun part => substitute part binding) parts)
  | Var name => match binding name with Some value => as_atom value | None => atom end
  | _ => atom
  end.

(** Two atoms agree in every position. A wildcard agrees with anything. *)
Fixpoint same (one other : Atom) : bool :=
  match one, other with
  | Wildcard, _ | _, Wildcard => true
  | Tuple ones, Tuple others =>
      (fix all_same ones others :=
         match ones, others with
         | [], [] => true
         | one :: ones, other :: others => same one other && all_same ones others
         | _, _ => false
         end) ones others
  | _, _ => one == other
  end.

(** Two atoms differ in some position. A wildcard also differs from anything. *)
Fixpoint different (one other : Atom) : bool :=
  match one, other with
  | Wildcard, _ | _, Wildcard => true
  | Tuple ones, Tuple others =>
      (fix any_different ones others :=
         match ones, others with
         | [], [] => false
         | one :: ones, other :: others => different one other || any_different ones others
         | _, _ => true
         end) ones others
  | _, _ => negb (one == other)
  end.

(** A check compares every two of its atoms. No other condition is ever asked. *)
Definition check_holds (check : Cond) (binding : Binding) : bool :=
  let values := map (fun atom => substitute atom binding) in
  match check with
  | Same atoms => every_two same (values atoms)
  | Diff atoms => every_two different (values atoms)
  | _ => false
  end.

(** The extensions of a binding under which each of the atoms is one of the facts. *)
Fixpoint matches (atoms : list Atom) (facts : list Fact) (binding : Binding) : list Binding :=
  match atoms with
  | [] => [binding]
  | atom :: rest =>
      flat_map (fun fact =>
        match match_atom atom fact binding with
        | Some extended => matches rest facts extended
        | None => []
        end) facts
  end.

(** The bindings under which the rule's positive conditions are facts and its checks pass.
    Negated conditions and comparisons are left to [Semantics]. *)
Definition instances (rule : Rule) (facts : list Fact) : list Binding :=
  let passes binding literal :=
    match cond literal with
    | Holds _ | Compare _ _ _ => true
    | check => Bool.eqb (check_holds check binding) (positive literal)
    end in
  filter (fun binding => forallb (passes binding) (body rule))
    (matches (truth_atoms (body rule) true) facts (fun _ => None)).
