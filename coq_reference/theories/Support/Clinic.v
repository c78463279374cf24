(** One small system, in which the premises of the theorems about the ledger hold.

    Its language is a toy: a message lists facts, and a fact affects the agent it starts with. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Accesses.
From JustAct Require Import Proofs.Lists.
From JustAct Require Framework.Ontology Runtime.Configs.

Notation Note := (string * list string)%type.
Record Plan := { planner : string; terms_of : Note; notes : list Note }.

#[global] Instance plan_is_action : Ontology.Action Plan string Note := {|
  Ontology.actor := planner;
  Ontology.basis := terms_of;
  Ontology.payload plan := terms_of plan :: notes plan;
|}.

#[global] Instance plan_is_composed : Configs.ComposedAction Plan Note :=
  {| Configs.extra := notes |}.

Definition lists_of_facts : Runnable string Note (list string) string := {|
  as_language := {|
    Ontology.truth policy fact := In fact policy;
    Ontology.valid policy := ~ In "error" policy;
    Ontology.author := fst;
    Ontology.extract := flat_map snd;
    Ontology.affects agent fact := prefix agent fact = true;
  |};
  run_truth policy fact := in_dec equal fact policy;
  run_valid policy := decide_not (in_dec equal "error" policy);
  run_affects agent fact := equal (prefix agent fact) true;
|}.

Definition bobs_duty := Duty.Build_Duty "bob" "report" 30.

Definition toy : Dialect string Note (list string) string Plan := {|
  at_ _ _ := lists_of_facts; author := fst; readable _ _ := true; compose := Build_Plan;
  possible _ _ := flat_map snd;
  duty fact _ := if fact == "bob must report" then Some bobs_duty else None;
  erasure _ := "erase";
  sees _ _ _ _ _ register subject := (subject, "consents") among register;
|}.

Notation Step := (Entry string Note string).
Notation amys_key := 1.
Notation bobs_key := 2.
Notation labs_key := 3.
Notation offices_key := 9.

Definition signed_with {T} (key : Key) (content : T) : Signed T := Build_Signed T key 0 content.

(** Amy and Bob administer it together. *)
Definition roster_of (edition : nat) (others : list (string * Key)) (revoked : list Key) := {|
  Roster.system := 0;
  members := ("amy", amys_key) :: ("bob", bobs_key) :: others;
  administrators := ["amy"; "bob"];
  threshold := 2;
  revoked := revoked;
  enforcing := true;
  bounds := Syntax.Build_Bounds 9 9 9;
  edition := edition;
  office := if edition == 2 then Some "office" else None;
|}.

Definition first_roster := roster_of 2 [("lab", labs_key)] [].

Definition approved_by (keys : list Key) serial change : Step :=
  let proposal := Proposal.Build_Proposal serial change in
  Changes {| proposal := proposal; approvals := map (fun key => signed_with key proposal) keys |}.

Notation both_approve := (approved_by [amys_key; bobs_key]).

Definition copy_of (key : Key) (note : Note) : Copy Note :=
  signed_with key (Statement.Build_Statement note 0 1 false).

Definition terms := copy_of offices_key ("office", []).
Definition consent := copy_of labs_key ("lab", ["bob reads scans"]).
Definition bobs_read := ("bob", "bob reads scans").

Definition terms_are_agreed := both_approve 0 (inr [terms]).

Definition bob_enacts_after (seen : list Step) : Step :=
  Does (signed_with bobs_key (inl {|
    Enactment.actor := "bob";
    opening := Opening.Build_Opening "bob" 0 terms [consent];
    Enactment.mark := Some {| seen := seen; time := 0 |};
  |})).

Definition bob_enacts := bob_enacts_after [terms_are_agreed].

(** Bob's action is at position 2. [and_then] gives the ledger after more entries. *)
Definition so_far := [terms_are_agreed; bob_enacts].
Definition and_then (later : list Step) := extend toy (founded first_roster) (so_far ++ later).

Definition bob_asks : Signed (Request string Note string) :=
  signed_with bobs_key
    (Request.Build_Request "bob" "lab" 0 "bob reads scans" 2
       (Some {| seen := so_far; time := 0 |})).

Definition labs_withdrawal := signed_with labs_key (Withdrawal.Build_Withdrawal "lab" [consent]).

(** Another action of Bob's, for position 3, brings a duty. *)
Definition on_condition :=
  Opening.Build_Opening "bob" 1 terms [consent; copy_of labs_key ("lab", ["bob must report"])].

Definition bob_takes_a_duty : Step :=
  Does (signed_with bobs_key
    (inl (Enactment.Build_Enactment "bob" on_condition (Some {| seen := so_far; time := 0 |})))).

Definition bob_fulfils (deed : string) (time : Z) : Step :=
  Fulfils (signed_with bobs_key
    (Fulfilment.Build_Fulfilment "bob" [(on_condition, deed)] {| seen := so_far; time := time |})).
