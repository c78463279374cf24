(** The roster: who belongs to a system, with which key, and who administers it. *)

From JustAct Require Import Support.Prelude Support.Tokens Ledger.Signatures.
From JustAct Require Slick.Syntax.

#[local] Set Implicit Arguments.
#[local] Set Maximal Implicit Insertion.
#[local] Open Scope nat_scope.

(** A change needs [threshold] of the administrators. The [office] is an author without keys. *)
Record Roster (Agent : Type) := {
  system : SystemId;
  members : list (Agent * Key);
  administrators : list Agent;
  threshold : nat;
  revoked : list Key;
  enforcing : bool;
  bounds : Syntax.Bounds;
  edition : nat;
  office : option Agent;
}.

Section Rosters.
  Context {Agent : Type} `{Equality Agent}.
  Implicit Types roster old new : Roster Agent.

  #[global] Instance roster_equality : Equality (Roster Agent).
  Proof. compare_parts. Defined.

  Definition member roster (agent : Agent) : bool := agent among map fst (members roster).

  (** Each member has a name and a live key of its own, and the threshold can be met. *)
  Definition well_formed roster : bool :=
    let keys := map snd (members roster) in
    each_once (map fst (members roster)) && each_once keys && each_once (administrators roster) &&
    forallb (member roster) (administrators roster) &&
    (1 <=? threshold roster) && (threshold roster <=? length (administrators roster)) &&
    negb (existsb (fun key => key among revoked roster) keys) &&
    (edition roster among [1; 2]) &&
    match office roster with
    | None => true
    | Some name => (edition roster == 2) && negb (member roster name)
    end.

  (** What not even the administrators can undo: the mode, a revocation, an upgrade. *)
  Definition may_follow old new : bool :=
    let raised :=
      forallb (fun limit => limit (bounds old) <=? limit (bounds new))
        [Syntax.facts; Syntax.depth; Syntax.leaves] in
    well_formed new &&
    (system new == system old) && (enforcing new == enforcing old) &&
    forallb (fun key => key among revoked new) (revoked old) &&
    (edition old <=? edition new) &&
    (if edition new == 2 then raised else bounds new == bounds old).
End Rosters.
