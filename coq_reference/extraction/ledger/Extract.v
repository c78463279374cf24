(** The ledger, as OCaml. Agents, messages and facts are numbers, and a policy is its messages. The
    ledger assumes nothing of its dialect, so whoever runs it supplies one, as plain functions. *)

From Coq Require Import ZArith Extraction ExtrOcamlBasic ExtrOcamlNativeString.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Entries History Verdicts Duties Accesses Confidence Vouching.
From JustAct Require Framework.Ontology Runtime.Configs.

Record Parts := { actor : Token; basis : Token; extra : list Token; payload : list Token }.

#[local] Instance parts_are_action : Ontology.Action Parts Token Token :=
  {| Ontology.actor := actor; Ontology.basis := basis; Ontology.payload := payload |}.

#[local] Instance parts_are_composed : Configs.ComposedAction Parts Token :=
  {| Configs.extra := extra |}.

Definition supplied (truth : Syntax.Bounds -> option Z -> list Token -> Token -> bool)
    (valid : Syntax.Bounds -> option Z -> list Token -> bool)
    (affects : Syntax.Bounds -> option Z -> Token -> Token -> bool) author readable compose
    possible duty erasure : Dialect Token Token (list Token) Token Parts := {|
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
  possible := possible;
  duty := duty;
  erasure := erasure;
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

  Definition of_duties action agent now marks :=
    (map (fun duty => (duty, status ledger action duty now marks)) (duties dialect ledger action),
     in_default dialect ledger action agent now marks).

  Definition of_grounds copy grounds fact now := [
    grounded dialect ledger grounds fact; groundless dialect ledger grounds fact;
    stale dialect ledger copy grounds fact now
  ].

  Definition of_letter (addressing : Addressing Token Token) letter signed :=
    let is_discreet := discreet (A := Parts) addressing in
    let told := Updates.Gossip (sender letter) (receiver letter) in [
      forallb is_discreet (map told (Disclosure.copies letter));
      is_discreet (Updates.Agree (Disclosure.copies letter));
      admits addressing ledger letter signed;
      match signed with
      | Some signed => leaked_by addressing ledger signed (sender letter)
      | None => false
      end
    ].
End Questions.

Extraction Blacklist Bool List Nat String.

Separate Extraction
  supplied founded next of_copy of_position of_request of_duties of_grounds of_letter.
