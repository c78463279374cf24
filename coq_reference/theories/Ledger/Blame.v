(** Whom an audit blames, in edition 2: an agent whose own signatures show a fault. *)

From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct.Ledger Require Import Receipts Conduct.
From JustAct Require Framework.Ontology Runtime.Configs.

#[local] Open Scope nat_scope.

Section Blame.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (founding : Roster Agent) (agent : Agent).
  Implicit Types (trace : Trace Agent M F) (traces : list (Trace Agent M F)).
  Implicit Types (receipt : Signed (Receipt Agent M F)) (position : nat).

  (** The auditor brings the founding roster, and works out the rest. *)
  Definition ledger_of founding trace : Ledger Agent M F :=
    extend dialect (founded founding) (shown (content trace)).

  (** The agent's action at this position is prohibited, and has not lapsed. *)
  Definition actor_at_fault ledger position agent : bool :=
    match enactment_at ledger position with
    | Some {| content := Enactment.Build_Enactment actor _ (Some _) |} =>
        (actor == agent) &&
        negb (was_permitted dialect ledger position || lapsed dialect ledger position)
    | _ => false
    end.

  (** The agent's write at this position is not justified, and has not lapsed. *)
  Definition writer_at_fault ledger position agent : bool :=
    match write_at ledger position with
    | Some write =>
        (Write.writer write == agent) &&
        negb (write_justified dialect ledger position || write_lapsed dialect ledger position)
    | None => false
    end.

  (** By its own position and time, the holder should not have given this answer. *)
  Definition holder_at_fault ledger receipt : bool :=
    let there := at_mark dialect ledger (Receipt.mark (content receipt)) in
    attested dialect ledger receipt && negb (may_answer dialect there (content receipt)).

  (** The reader was served what neither side's mark justifies, or asked before its action. *)
  Definition reader_at_fault ledger receipt : bool :=
    let answer := content receipt in
    let asked := content (Receipt.request answer) in
    let there := at_mark dialect ledger (Receipt.mark answer) in
    match Request.mark asked with
    | None => false
    | Some mark =>
        on_record ledger mark && attested dialect ledger receipt &&
        vouches there (Request.reader asked) (Receipt.request answer) &&
        match enactment_at (at_mark dialect ledger mark) (Request.action asked),
              Receipt.contents answer with
        | None, _ => true
        | Some _, None => false
        | Some _, Some _ =>
            negb (existsb (justified_at dialect ledger asked) [mark; Receipt.mark answer])
        end
    end.

  (** The keeper sealed a line that cannot be true: a receipt that its holder did not sign. *)
  Definition keeper_at_fault founding trace : bool :=
    let ledger := ledger_of founding trace in
    let signed receipt :=
      vouches (at_mark dialect ledger (Receipt.mark (content receipt)))
        (holder_of (content receipt)) receipt in
    vouches ledger (keeper (content trace)) trace &&
    negb (forallb signed (receipts (content trace))).

  (** Some roster of this ledger lists the key for the agent. *)
  Definition gave ledger agent (key : Key) : bool :=
    existsb (fun '(_, roster) => (agent, key) among members roster) (rosters ledger).

  (** The one trace parts from the other, and the agent sealed it or it has a roster of its own. *)
  Definition speaks_against founding (one other : Trace Agent M F) agent : bool :=
    let ours := ledger_of founding one in
    let shared := map snd (rosters (ledger_of founding other)) in
    negb (fits (Kept (content one)) (shown (content other)) ||
          fits (Kept (content other)) (shown (content one))) &&
    ((keeper (content one) == agent) && vouches ours agent one ||
     existsb (fun '(_, roster) => negb (roster among shared)) (rosters ours)).

  (** One branch of a fork gave the agent this key, and one that speaks against it never did. *)
  Definition disputed founding traces agent (key : Key) : bool :=
    existsb (fun one => existsb (fun other =>
      gave (ledger_of founding other) agent key && negb (gave (ledger_of founding one) agent key) &&
      speaks_against founding one other agent) traces) traces.

  (** The agent's claims: its key counted at the place of each, and is undisputed. *)
  Definition claims_by founding traces agent : list (Claim Agent M F) :=
    flat_map (fun trace =>
      map (fun each => content (snd each)) (filter (fun '(position, claim) =>
        let there := rewound dialect (ledger_of founding trace) position in
        (signer (content claim) == agent) && vouches there agent claim &&
        negb (disputed founding traces agent (key claim))) (placed trace))) traces.

  (** No history fits both claims. A head is a hash, so it takes a trace to look behind it. *)
  Definition two_histories traces (one other : Claim Agent M F) : bool :=
    ((length (had_seen one) == length (had_seen other)) ||
     existsb (fun trace => fits other (shown (content trace))) traces) &&
    (length (had_seen one) <=? length (had_seen other)) && negb (fits one (had_seen other)).

  (** Some finding on a deed, a receipt or a head blames the agent. Every trace's ledger is
      audited, with the receipts of all traces. *)
  Definition blames founding traces agent : bool :=
    let own := claims_by founding traces agent in
    existsb (fun one => existsb (two_histories traces one) own) own ||
    existsb (fun trace =>
      let ledger := ledger_of founding trace in
      (keeper (content trace) == agent) && keeper_at_fault founding trace &&
      negb (disputed founding traces agent (key trace)) ||
      existsb (fun '(position, deed) =>
        (actor_at_fault ledger position agent || writer_at_fault ledger position agent) &&
        negb (disputed founding traces agent (key deed))) (deeds ledger) ||
      existsb (fun receipt =>
        let request := Receipt.request (content receipt) in
        (Request.holder (content request) == agent) && holder_at_fault ledger receipt &&
        negb (disputed founding traces agent (key receipt)) ||
        (Request.reader (content request) == agent) && reader_at_fault ledger receipt &&
        negb (disputed founding traces agent (key request)))
        (flat_map (fun trace => receipts (content trace)) traces)) traces.
End Blame.
