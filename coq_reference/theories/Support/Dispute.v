(** Traces of the system in [Clinic], for the examples about blame. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes Clinic.
From JustAct.Ledger Require Import Roster Signatures Entries Accesses Receipts Conduct.

Definition withdrawn_since := so_far ++ [Withdraws labs_withdrawal].

(** The lab serves Bob although it has withdrawn its consent. Bob had asked before that. *)
Definition late_receipt : Signed (Receipt string Note string) :=
  signed_with labs_key
    (Receipt.Build_Receipt bob_asks {| seen := withdrawn_since; time := 0%Z |} (Some 7) None).

Definition bobs_trace := signed_with bobs_key (Build_Journal "bob" withdrawn_since [late_receipt]).

(** The lab says that its withdrawal came before Bob's action. *)
Definition labs_trace : Trace string Note string :=
  signed_with labs_key
    (Build_Journal "lab" [terms_are_agreed; Withdraws labs_withdrawal; bob_enacts] []).

(** Bob acts on the consent although he has seen it withdrawn. *)
Definition defiant_trace : Trace string Note string :=
  let seen := [terms_are_agreed; Withdraws labs_withdrawal] in
  signed_with labs_key (Build_Journal "lab" (seen ++ [bob_enacts_after seen]) []).

(** Amy and Bob give the lab's name to a key of their own, and seal two histories with it. *)
Definition impostors_trace (last : Step) : Trace string Note string :=
  signed_with 4 (Build_Journal "lab" [both_approve 0 (inl (roster_of 2 [("lab", 4)] [])); last] []).
