(** One small system in Slick, for the examples about rows. The lab holds a table of scans. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Trees Tokens Hashes Meaning.
From JustAct Require Import Slick.Syntax Slick.Safety Runtime.Messages.
From JustAct.Ledger Require Import Roster Signatures Entries Accesses Receipts.

Local Notation Step := (Entry Fact Message Fact).
Local Notation by_key key content := (Build_Signed _ key 0 content).
Local Notation lab := (Word "lab").
Local Notation bob := (Word "bob").

Definition consents (subject : Fact) : Fact := Node [subject; Word "consents"].
Definition sight (reader subject : Fact) := Node [reader; Word "sees"; subject; Word "in"; Word "scans"].
Definition on_scans (agent : Fact) (verb : string) := Node [agent; Word verb; Word "scans"].

(** [bob reads scans. lab writes scans. bob sees S in scans if lab says (S consents).] *)
Definition protocol : Message := Build_Message lab [
  fact_rule (on_scans bob "reads");
  fact_rule (on_scans lab "writes");
  Build_Rule (Tuple [Const "bob"; Const "sees"; Var "S"; Const "in"; Const "scans"])
    [Build_Literal true (Holds (Tuple [Const "lab"; Const "says"; Tuple [Var "S"; Const "consents"]]))]
].

Definition study_bounds := Build_Bounds 9 9 9.
Definition study_roster := Build_Roster 0 [(lab, 1); (bob, 2)] [lab] 1 [] true study_bounds 2 None.

Definition by_lab (message : Message) : Copy Message :=
  by_key 1 (Statement.Build_Statement message 0 1 false).

Definition study : list Step :=
  let proposal := Proposal.Build_Proposal 0 (inr [by_lab protocol]) in
  let agreed := Changes (Build_Change proposal [by_key 1 proposal]) in
  let mark := Build_Mark [agreed] 0 in
  let chosen := Opening.Build_Opening bob 0 (by_lab protocol) [] in
  [agreed;
   Does (by_key 2 (inl (Enactment.Build_Enactment bob chosen (Some mark))));
   Does (by_key 1 (inr (Write.Build_Write lab 0 (on_scans lab "writes") 2 7 mark)))].

Definition p1s_tag := by_lab (Build_Message lab []).
Definition p1_withdraws : Step := Withdraws (by_key 1 (Withdrawal.Build_Withdrawal lab [p1s_tag])).

(** The lab's register has one consent, and it serves Bob one subject. *)
Definition lab_selects (seen : list Step) (subject : string) : Signed (Receipt Fact Message Fact) :=
  let mark := Build_Mark seen 0 in
  let register := [Consent.Build_Consent (Word "p1") (consents (Word "p1")) p1s_tag] in
  by_key 1 (Receipt.Build_Receipt
    (by_key 2 (Request.Build_Request bob lab 0 (on_scans bob "reads") 2 (Some mark)))
    mark (Some 8) (Some 3) (Some (Selection.Build_Selection register [Word subject]))).

(** Bob's action, in which an agent states that he sees [p2]. *)
Definition boasting (agent : string) : Action :=
  Build_Action bob protocol [Build_Message (Word agent) [fact_rule (sight bob (Word "p2"))]].
