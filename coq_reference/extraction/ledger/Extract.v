(** The ledger, as OCaml. Agents, messages and facts are numbers, and a policy is its messages. The
    ledger assumes nothing of its dialect, so whoever runs it supplies one, as plain functions. *)

From Coq Require Import ZArith Extraction ExtrOcamlBasic ExtrOcamlNativeString.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Entries History Verdicts Accesses.
From JustAct Require Framework.Ontology Runtime.Configs.

Record Parts := { actor : Token; basis : Token; extra : list Token; payload : list Token }.

#[local] Instance parts_are_action : Ontology.Action Parts Token Token :=
  {| Ontology.actor := actor; Ontology.basis := basis; Ontology.payload := payload |}.

#[local] Instance parts_are_composed : Configs.ComposedAction Parts Token :=
  {| Configs.extra := extra |}.

Definition supplied (truth : Syntax.Bounds -> option Z -> list Token -> Token -> bool)
    (valid : Syntax.Bounds -> option Z -> list Token -> bool)
    (affects : Syntax.Bounds -> option Z -> Token -> Token -> bool) author readable compose
    : Dialect Token Token (list Token) Token Parts := {|
  at_ bounds now := {|
    as_language := {|
      Ontology.truth policy fact := truth bounds now policy fact = true;
      Ontology.valid policy := valid bounds now policy = true;
      Ontology.author := author;
      Ontology.extract messages := messages;
      Ontology.affects agent fact := affects bounds now agent fact = true;
    |};
    run_truth _ _ := equal _ _;
    run_valid _ := equal _ _;
    run_affects _ _ := equal _ _;
  |};
  author := author;
  readable := readable;
  compose := compose;
|}.

Section Questions.
  Variables (dialect : Dialect Token Token (list Token) Token Parts).
  Variable ledger : Ledger Token Token Token.

  Definition next entry := (accepts dialect ledger entry, append dialect ledger entry).

  Definition of_copy copy :=
    [authentic dialect ledger copy; is_agreement dialect ledger copy; counts dialect ledger copy].

  Definition of_position position :=
    map (fun verdict => verdict ledger position)
      [was_permitted dialect; lapsed dialect; write_justified dialect; write_lapsed dialect].

  Definition of_request request now :=
    let asked := Signatures.content request in
    let action := Request.action asked in
    let access := (Request.reader asked, Request.effect asked) in [
      genuine ledger request; timely ledger asked now; had_effect dialect ledger action access;
      stands dialect ledger action access now; justified dialect ledger action access now;
      serves dialect ledger request now
    ].
End Questions.

Extraction Blacklist Bool List Nat String.

Separate Extraction supplied founded next of_copy of_position of_request.
