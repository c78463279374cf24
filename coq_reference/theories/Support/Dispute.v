(** Traces of the system in [Clinic], for the examples about blame. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes Clinic.
From JustAct.Ledger Require Import Roster Signatures Entries Accesses Receipts Conduct.

Notation journal keeper shown receipts := (Build_Journal keeper shown receipts [] []).

Definition withdrawn_since := so_far ++ [Withdraws labs_withdrawal].

(** The lab serves Bob although it has withdrawn its consent. Bob had asked before that. *)
Definition late_receipt : Signed (Receipt string Note string) :=
  signed_with labs_key
    (Receipt.Build_Receipt bob_asks {| seen := withdrawn_since; time := 0%Z |} (Some 7) None None).

Definition bobs_trace := signed_with bobs_key (journal "bob" withdrawn_since [late_receipt]).

(** The lab says that its withdrawal came before Bob's action. *)
Definition labs_trace : Trace string Note string :=
  signed_with labs_key
    (journal "lab" [terms_are_agreed; Withdraws labs_withdrawal; bob_enacts] []).

(** Bob acts on the consent although he has seen it withdrawn. *)
Definition defiant_trace : Trace string Note string :=
  let seen := [terms_are_agreed; Withdraws labs_withdrawal] in
  signed_with labs_key (journal "lab" (seen ++ [bob_enacts_after seen]) []).

(** Amy and Bob give the lab's name to a key of their own, and seal two histories with it. *)
Definition impostors_trace (last : Step) : Trace string Note string :=
  signed_with 4 (journal "lab" [both_approve 0 (inl (roster_of 2 [("lab", 4)] [])); last] []).

(** The lab enacts at position 3, and writes at position 4. *)
Definition lab_writes : list Step :=
  let mark := {| seen := so_far; time := 0%Z |} in
  let chosen := Opening.Build_Opening "lab" 0 terms [copy_of labs_key ("lab", ["lab writes scans"])] in
  map (fun deed => Does (signed_with labs_key deed))
    [inl (Enactment.Build_Enactment "lab" chosen (Some mark));
     inr (Write.Build_Write "lab" 0 "lab writes scans" 3 7 mark)].

Definition lab_serves (seen : list Step) : Signed (Receipt string Note string) :=
  signed_with labs_key
    (Receipt.Build_Receipt bob_asks {| seen := seen; time := 0%Z |} (Some 7) (Some 4) None).

Definition bob_asks_under (action : nat) (seen : list Step) : Signed (Request string Note string) :=
  signed_with bobs_key
    (Request.Build_Request "bob" "lab" 0 "bob reads scans" action
       (Some {| seen := seen; time := 0%Z |})).

(** Bob has taken on a duty, and then comes the [last] entry. *)
Definition reporting (keeper : string) (key : Key) (last : Step) : Trace string Note string :=
  signed_with key (journal keeper (so_far ++ [bob_takes_a_duty; last]) []).
