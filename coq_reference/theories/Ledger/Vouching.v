(** Stating a fact without showing why it holds, in edition 2. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts.
From JustAct Require Framework.Ontology.

(** The signed copies that an author relied on, and where it stood when it checked them. *)
Module Grounds.
  #[local] Set Implicit Arguments.
  #[local] Set Maximal Implicit Insertion.

  Record Grounds (Agent M F : Type) :=
    { salt : Token; copies : list (Copy M); mark : Mark (Entry Agent M F) }.
End Grounds.
Export Grounds (Grounds).

(** A signed copy that states a fact, with the grounds that it commits to. *)
Module Vouched.
  #[local] Set Implicit Arguments.
  #[local] Set Maximal Implicit Insertion.

  Record Vouched (Agent M F : Type) := { copy : Copy M; grounds : Grounds Agent M F; fact : F }.
End Vouched.
Export Vouched (Vouched).

Section Vouching.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (grounds : Grounds Agent M F) (fact : F) (now : Z).

  (** The fact is true in the policy of these copies' messages. To be unknown is not enough. *)
  Definition bears_out ledger (copies : list (Copy M)) fact now : bool :=
    let messages := map (fun copy => message (content copy)) copies in
    let language := at_ dialect (bounds (current ledger)) (Some now) in
    forallb (fun message => readable dialect message (edition (current ledger))) messages &&
    decided (run_truth language (Ontology.extract language messages) fact).

  (** The grounds counted at their mark, and bore the fact out. *)
  Definition grounded ledger grounds fact : bool :=
    let mark := Grounds.mark grounds in
    let there := rewound dialect ledger (length (seen mark)) in
    on_record ledger mark && forallb (counts dialect there) (Grounds.copies grounds) &&
    bears_out there (Grounds.copies grounds) fact (time mark).

  (** An audit blames the author. Grounds for a ledger that is not shown decide nothing. *)
  Definition groundless ledger grounds fact : bool :=
    on_record ledger (Grounds.mark grounds) && negb (grounded ledger grounds fact).

  (** The copy counts, but the grounds that still count no longer bear its fact out. *)
  Definition stale ledger (copy : Copy M) grounds fact now : bool :=
    counts dialect ledger copy &&
    negb (bears_out ledger (filter (counts dialect ledger) (Grounds.copies grounds)) fact now).
End Vouching.
