(** All that an agent signs about the ledger in edition 2, and what it is to follow the rules. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses Receipts.
From JustAct.Ledger Require Import Duties Confidence Vouching.
From JustAct Require Framework.Ontology Runtime.Configs.

Section Claims.
  #[local] Set Implicit Arguments.
  #[local] Set Maximal Implicit Insertion.

  (** The entries that its [keeper] says it was shown, and the signed things that it kept. *)
  Record Journal (Agent M F : Type) := {
    keeper : Agent;
    shown : list (Entry Agent M F);
    receipts : list (Signed (Receipt Agent M F));
    disclosures : list (nat * Signed (Disclosure Agent (Copy M)));
    vouchings : list (nat * Vouched Agent M F);
  }.

  (** A journal with its seal. *)
  Definition Trace (Agent M F : Type) : Type := Signed (Journal Agent M F).

  Inductive Claim (Agent M F : Type) :=
  | Did (deed : Deed Agent M F)
  | Asked (request : Request Agent M F)
  | Answered (receipt : Receipt Agent M F)
  | Kept (journal : Journal Agent M F)
  | Declared (fulfilment : Fulfilment Agent M F (Entry Agent M F)).
End Claims.

Notation as_claim kind :=
  (fun signed => Build_Signed _ (key signed) (system signed) (kind (content signed))).

Section Conduct.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (claim : Claim Agent M F) (history : list (Entry Agent M F)).

  (** The claim that an entry makes, if it makes one. *)
  Definition entered (entry : Entry Agent M F) : list (Signed (Claim Agent M F)) :=
    match entry with
    | Does deed => [as_claim Did deed]
    | Fulfils word => [as_claim Declared word]
    | _ => []
    end.

  (** All that is signed in a trace, whether or not the signature is good or the entry accepted. *)
  Definition claims (trace : Trace Agent M F) : list (Signed (Claim Agent M F)) :=
    let journal := content trace in
    as_claim Kept trace ::
    flat_map entered (shown journal) ++
    map (as_claim Answered) (receipts journal) ++
    map (fun receipt => as_claim Asked (Receipt.request (content receipt))) (receipts journal).

  (** In whose name a claim is made. *)
  Definition signer claim : Agent :=
    match claim with
    | Did (inl enactment) => Enactment.actor enactment
    | Did (inr write) => Write.writer write
    | Asked request => Request.reader request
    | Answered receipt => holder_of receipt
    | Kept journal => keeper journal
    | Declared fulfilment => Fulfilment.agent fulfilment
    end.

  (** A journal has none, and nor has a claim in edition 1's form. *)
  Definition mark_of claim : option (Mark (Entry Agent M F)) :=
    match claim with
    | Did (inl enactment) => Enactment.mark enactment
    | Did (inr write) => Some (Write.mark write)
    | Asked request => Request.mark request
    | Answered receipt => Some (Receipt.mark receipt)
    | Kept _ => None
    | Declared fulfilment => Some (Fulfilment.mark fulfilment)
    end.

  (** Those that a trace holds in the agent's name, each with the signature that covers it. *)
  Definition marks_in (trace : Trace Agent M F) (agent : Agent) :=
    flat_map (fun signed =>
      match mark_of (content signed) with
      | Some mark =>
          if signer (content signed) == agent then [as_claim (fun _ => mark) signed] else []
      | None => []
      end) (claims trace) ++
    flat_map (fun '(_, vouched) =>
      let copy := Vouched.copy vouched in
      if author dialect (message (content copy)) == agent
      then [as_claim (fun _ => Grounds.mark (Vouched.grounds vouched)) copy] else [])
      (vouchings (content trace)).

  (** The entries that a claim's signer says it had seen. In edition 1's form it names none. *)
  Definition had_seen claim : list (Entry Agent M F) :=
    match claim with
    | Did (inl {| Enactment.mark := Some mark |}) | Did (inr {| Write.mark := mark |})
    | Asked {| Request.mark := Some mark |} | Answered {| Receipt.mark := mark |}
    | Declared {| Fulfilment.mark := mark |} => seen mark
    | Kept journal => shown journal
    | _ => []
    end.

  (** Each claim, with the position at which its key must count. *)
  Definition placed (trace : Trace Agent M F) : list (nat * Signed (Claim Agent M F)) :=
    let all := shown (content trace) in
    flat_map (fun '(position, entry) => map (pair position) (entered entry))
      (combine (seq 0 (length all)) all) ++
    flat_map (fun signed =>
      match content signed with
      | Did _ | Declared _ => []
      | other => [(length (had_seen other), signed)]
      end) (claims trace).

  (** What the signer had seen is a start of this history. *)
  Definition fits claim history : bool :=
    firstn (length (had_seen claim)) history == had_seen claim.

  (** An agent who is shown this one history may sign the claim. Each rule asks only about the
      entries that the signer had seen. *)
  Definition follows_rules (founding : Roster Agent) history claim : bool :=
    let ledger := extend dialect (founded founding) (had_seen claim) in
    fits claim history &&
    match claim with
    | Kept journal => forallb (attested dialect ledger) (receipts journal)
    | Answered receipt => may_answer dialect ledger receipt
    | Did (inl (Enactment.Build_Enactment _ opening (Some mark))) =>
        permits dialect ledger opening (Some (time mark))
    | Did (inr (Write.Build_Write agent _ effect action _ mark))
    | Asked (Request.Build_Request agent _ _ effect action (Some mark)) =>
        justified dialect ledger action (agent, effect) (time mark)
    | _ => true
    end.

  (** Once a duty is past due, its agent signs nothing until it has seen its own fulfilment. *)
  Definition punctual (ledger : Ledger Agent M F) (agent : Agent) (mark : Mark (Entry Agent M F)) :=
    let there := rewound dialect ledger (length (seen mark)) in
    negb (entries there == seen mark) ||
    forallb (fun '(position, _) => forallb (fun duty =>
      negb (Duty.agent duty == agent) || (time mark <=? Duty.due duty)%Z ||
      if fulfilment there position (Duty.deed duty) then true else false)
      (duties dialect ledger position)) (deeds ledger).
End Conduct.
