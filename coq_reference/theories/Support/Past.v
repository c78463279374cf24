(** The words in which theorems say what has happened in a whole history. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct.Ledger Require Import Confidence Vouching Conduct Blame.
From JustAct Require Framework.Ontology Runtime.Configs.

Section Past.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variables (dialect : Dialect Agent M P F A) (founding : Roster Agent).
  Notation after := (extend dialect (founded founding)).
  Notation messages := (map (fun copy : Copy M => message (content copy))).
  Implicit Types (history : list (Entry Agent M F)) (copy : Copy M) (agent : Agent).

  (** At some point in edition 2, its author withdrew the copy with its key of that time. *)
  Definition taken_back history copy : Prop :=
    let author := author dialect (message (content copy)) in
    exists before signed later,
      history = before ++ Withdraws signed :: later /\ edition (current (after before)) = 2 /\
      acts (after before) author signed = true /\ Withdrawal.author (content signed) = author /\
      In copy (Withdrawal.copies (content signed)).

  (** At some point in edition 2, the agent named the tag in a withdrawal, with its key of that time. *)
  Definition withdrew history agent (tag : Copy M) : Prop :=
    exists before signed later,
      history = before ++ Withdraws signed :: later /\ edition (current (after before)) = 2 /\
      acts (after before) agent signed = true /\ Withdrawal.author (content signed) = agent /\
      In tag (Withdrawal.copies (content signed)).

  (** The administrators of the time approved a list with this message, and it is still in force. *)
  Definition in_force history (agreement : M) : Prop :=
    exists before change later copies,
      history = before ++ Changes change :: later /\
      meets_threshold (current (after before)) change /\
      Proposal.change (proposal change) = inr copies /\
      In agreement (messages copies) /\ agreed (after history) = messages copies.

  (** After the position of its action, the agent said with its key of that time that it was done. *)
  Definition declared history (action : nat) agent (tag : Tag Agent M F) : Prop :=
    exists before signed later,
      history = before ++ Fulfils signed :: later /\ action <= length before /\
      acts (after before) agent signed = true /\ In tag (Fulfilment.tags (content signed)).

  (** The entry touches neither the statements, the agreement, the keys nor the duties on which a
      request under this enactment rests. *)
  Definition spares (ledger : Ledger Agent M F) (request : Signed (Request Agent M F))
      (enacted : Signed (Enactment Agent M (Entry Agent M F))) (entry : Entry Agent M F) : Prop :=
    let chosen := opening (content enacted) in
    match entry with
    | Withdraws signed =>
        forall copy, In copy (copies chosen) -> ~ In copy (Withdrawal.copies (content signed))
    | Fulfils signed => forall deed, ~ In (chosen, deed) (Fulfilment.tags (content signed))
    | Changes change =>
        match Proposal.change (proposal change) with
        | inr new =>
            forall used, In used (Ontology.basis (action_of dialect chosen) :: messages (copies chosen)) ->
              In used (messages new) <-> In used (agreed ledger)
        | inl new =>
            bounds new = bounds (current ledger) /\ office new = office (current ledger) /\
            member new (Enactment.actor (content enacted)) = true /\
            In (Request.reader (content request), key request) (members new) /\
            forall used, In used (key request :: key enacted :: map key (copies chosen)) ->
              In used (revoked new) -> In used (revoked (current ledger))
        end
    | Does _ | Junk _ => True
    end.

  (** Besides [follows_rules]: with its [keys] the agent signed no leak, vouched only on good
      grounds, and was punctual. If the auditor gives a time, a trace shows all of the [history],
      and the agent has been punctual up to then. *)
  Record diligent (addressing : Addressing Agent (Copy M)) (traces : list (Trace Agent M F)) agent
      (keys : list Key) history (now : option Z) : Prop := {
    signs_no_leak : forall trace position signed,
      In trace traces -> In (position, signed) (disclosures (content trace)) ->
      In (key signed) keys -> system signed = Roster.system founding ->
      leaks addressing (content signed) = false;
    vouches_on_grounds : forall trace position copy grounds fact,
      In trace traces ->
      In (position, Vouched.Build_Vouched copy grounds fact) (vouchings (content trace)) ->
      In (key copy) keys -> system copy = Roster.system founding ->
      grounded dialect (after (seen (Grounds.mark grounds))) grounds fact = true;
    is_punctual : forall trace other mark,
      In trace traces -> In other traces -> In mark (marks_in dialect other agent) ->
      In (key mark) keys -> system mark = Roster.system founding ->
      punctual dialect (ledger_of dialect founding trace) agent (content mark) = true;
    is_current : forall time, now = Some time ->
      (exists trace, In trace traces /\ shown (content trace) = history) /\
      forall trace, In trace traces ->
        punctual dialect (ledger_of dialect founding trace) agent
          {| seen := history; time := Z.succ time |} = true;
  }.
End Past.
