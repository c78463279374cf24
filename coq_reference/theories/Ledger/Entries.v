(** What agents sign, and what of it enters the ledger. A hash is the thing itself.

    Each record whose fields share names with another's has a module of its own. *)

From Coq Require Import ZArith.
From JustAct Require Import Support.Prelude Support.Tokens Ledger.Signatures Ledger.Roster.
From JustAct Require Slick.Syntax.

#[local] Set Implicit Arguments.
#[local] Set Maximal Implicit Insertion.

(** An agent must do a deed. It is [due] at a time, in nanoseconds. *)
Module Duty.
  Record Duty (Agent F : Type) := { agent : Agent; deed : F; due : Z }.
End Duty.
Export Duty (Duty).

(** A policy language as a system uses it: under bounds, at a time, and on untrusted text. No law
    is assumed of it. *)
Record Dialect (Agent M P F A : Type) := {
  at_ : Syntax.Bounds -> option Z -> Runnable Agent M P F;
  author : M -> Agent;
  readable : M -> nat -> bool;
  compose : Agent -> M -> list M -> A;
  possible : Syntax.Bounds -> Z -> list M -> list F;
  duty : F -> Z -> option (Duty Agent F);
  erasure : F -> F;
  sees : Syntax.Bounds -> Z -> A -> F -> Agent -> list (F * F) -> F -> bool;
}.

(** A message as its author signs it. A [draft] is signed only to be agreed. *)
Module Statement.
  Record Statement (M : Type) := { message : M; salt : Token; edition : nat; draft : bool }.
End Statement.
Export Statement (Statement, message, draft).

Definition Copy (M : Type) : Type := Signed (Statement M).

(** An action, with a signed copy of each message that its actor chose. *)
Module Opening.
  Record Opening (Agent M : Type) :=
    { actor : Agent; nonce : Token; basis : Copy M; extra : list (Copy M) }.
End Opening.
Export Opening (Opening).

(** Where a signer stood: the entries that it had [seen], and its own [time]. Here and below, [E]
    will be [Entry]. *)
Record Mark (E : Type) := { seen : list E; time : Z }.

(** It has a mark in edition 2, and none in edition 1. *)
Module Enactment.
  Record Enactment (Agent M E : Type) :=
    { actor : Agent; opening : Opening Agent M; mark : option (Mark E) }.
End Enactment.
Export Enactment (Enactment, opening).

(** A writer keeps an asset. It cites the enactment at the position [action]. *)
Module Write.
  Record Write (Agent F E : Type) :=
    { writer : Agent; salt : Token; effect : F; action : nat; contents : Token; mark : Mark E }.
End Write.
Export Write (Write).

(** An author takes back signed copies. Naming another's has no effect on it. *)
Module Withdrawal.
  Record Withdrawal (Agent M : Type) := { author : Agent; copies : list (Copy M) }.
End Withdrawal.
Export Withdrawal (Withdrawal).

(** An action and a deed. *)
Definition Tag (Agent M F : Type) : Type := Opening Agent M * F.

(** An agent says that it has done deeds. Naming another's has no effect on it. *)
Module Fulfilment.
  Record Fulfilment (Agent M F E : Type) :=
    { agent : Agent; tags : list (Tag Agent M F); mark : Mark E }.
End Fulfilment.
Export Fulfilment (Fulfilment).

(** A new roster, or new agreements. [serial] counts the changes before it, against replay. *)
Module Proposal.
  Record Proposal (Agent M : Type) := { serial : nat; change : Roster Agent + list (Copy M) }.
End Proposal.
Export Proposal (Proposal).

Record Change (Agent M : Type) :=
  { proposal : Proposal Agent M; approvals : list (Signed (Proposal Agent M)) }.

#[local] Unset Elimination Schemes.

Inductive Entry (Agent M F : Type) :=
| Does (signed : Signed (Enactment Agent M (Entry Agent M F) + Write Agent F (Entry Agent M F)))
| Withdraws (signed : Signed (Withdrawal Agent M))
| Changes (change : Change Agent M)
| Junk (digest : Token)
| Fulfils (signed : Signed (Fulfilment Agent M F (Entry Agent M F))).
Arguments Withdraws {Agent M F}.
Arguments Changes {Agent M F}.
Arguments Junk {Agent M F}.

Notation Deed Agent M F :=
  (Enactment Agent M (Entry Agent M F) + Write Agent F (Entry Agent M F))%type.
