(** Statements for some eyes only, in edition 2. Here [M] is a signed copy. *)

From JustAct.Support Require Import Prelude Tokens.
From JustAct.Ledger Require Import Signatures History.
From JustAct Require Runtime.Updates.

#[local] Set Implicit Arguments.
#[local] Set Maximal Implicit Insertion.

(** What a copy says of itself: its [author], and the agents that it is [only] for, if any. *)
Module Addressing.
  Record Addressing (Agent M : Type) := { author : M -> Agent; only : M -> option (list Agent) }.
End Addressing.
Export Addressing (Addressing, only).

(** A sender signs which confidential copies it sends to whom. The receiver keeps that. *)
Module Disclosure.
  Record Disclosure (Agent M : Type) := { sender : Agent; receiver : Agent; copies : list M }.
End Disclosure.
Export Disclosure (Disclosure, sender, receiver).

#[local] Unset Implicit Arguments.

Section Confidence.
  Context {Agent M A N F : Type} `{Equality Agent} `{Equality M}.
  Variable addressing : Addressing Agent M.
  Notation Disclosure := (Disclosure Agent M).
  Implicit Types (ledger : Ledger Agent N F) (agent : Agent).

  Definition confidential (copies : list M) : list M :=
    filter (fun copy => if only addressing copy then true else false) copies.

  (** The copy is for all, or the agent is in its audience. Its author always is. *)
  Definition may_see agent (copy : M) : bool :=
    match only addressing copy with
    | Some named => (agent == Addressing.author addressing copy) || (agent among named)
    | None => true
    end.

  (** An honest node sends a copy only to its audience, and proposes none that has one. *)
  Definition discreet (update : Updates.Update Agent A M) : bool :=
    match update with
    | Updates.Gossip _ receiver copy => may_see receiver copy
    | Updates.Agree copies => confidential copies == []
    | _ => true
    end.

  (** The receiver is outside the audience of some copy. *)
  Definition leaks (disclosure : Disclosure) : bool :=
    negb (forallb (may_see (receiver disclosure)) (Disclosure.copies disclosure)).

  (** Whether a receiver takes anything from a letter that comes with this disclosure, or none.
      [letter] is what really happens: its sender, its receiver, and all the copies in it. *)
  Definition admits ledger (letter : Disclosure) (signed : option (Signed Disclosure)) : bool :=
    let secrets := confidential (Disclosure.copies letter) in
    match signed with
    | Some signed =>
        let said := content signed in
        ((sender said, receiver said) == (sender letter, receiver letter)) &&
        forallb (fun copy => copy among Disclosure.copies said) secrets &&
        vouches ledger (sender said) signed && negb (leaks said)
    | None => secrets == []
    end.

  (** An audit blames the agent for this disclosure. *)
  Definition leaked_by ledger (signed : Signed Disclosure) agent : bool :=
    (sender (content signed) == agent) && vouches ledger agent signed && leaks (content signed).
End Confidence.
