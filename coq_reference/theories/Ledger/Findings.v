(** All that an audit blames an agent for: [blames], and duties, leaks and vouching. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Duties Confidence Vouching.
From JustAct.Ledger Require Import Receipts Conduct Blame.
From JustAct Require Framework.Ontology Runtime.Configs.

Section Findings.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation ledger_of := (ledger_of dialect).
  Implicit Types (ledger : Ledger Agent M F) (founding : Roster Agent) (agent : Agent).
  Implicit Types (trace branch one other : Trace Agent M F) (traces : list (Trace Agent M F)).

  (** The other trace shows all the entries of the one, and perhaps more. *)
  Definition starts one other : bool := fits (Kept (content one)) (shown (content other)).

  (** No key that this trace's ledger gave the agent is in dispute. *)
  Definition undisputed founding traces trace agent : bool :=
    forallb (fun '(_, roster) => forallb (fun '(name, key) =>
      negb (name == agent) || negb (disputed dialect founding traces agent key)) (members roster))
      (rosters (ledger_of founding trace)).

  (** The traces that no other continues, and on which the agent can be blamed. *)
  Definition branches founding traces agent : list (Trace Agent M F) :=
    filter (fun trace =>
      forallb (fun other => negb (starts trace other) || starts other trace) traces &&
      undisputed founding traces trace agent) traces.

  (** Each position of this ledger and time that the agent signed, whichever trace keeps it. *)
  Definition marks_by ledger traces agent : list (Mark (Entry Agent M F)) :=
    flat_map (fun trace => map content (filter (fun mark =>
      on_record ledger (content mark) && vouches (at_mark dialect ledger (content mark)) agent mark)
      (marks_in dialect trace agent))) traces.

  (** Nothing parts from the branch, or the agent sealed it. Another's may leave out its deed. *)
  Definition is_whole founding traces branch agent : bool :=
    (keeper (content branch) == agent) && vouches (ledger_of founding branch) agent branch ||
    forallb (fun other => starts other branch) traces.

  (** A duty of the agent's is late on some branch, or overdue at [now] on one that is whole. *)
  Definition defaulted founding traces agent (now : option Z) : bool :=
    existsb (fun branch =>
      let ledger := ledger_of founding branch in
      let time := if is_whole founding traces branch agent then now else None in
      existsb (fun '(position, _) =>
        in_default dialect ledger position agent time (marks_by ledger traces agent))
        (deeds ledger)) (branches founding traces agent).

  (** Some trace keeps the agent's signature on a letter that it should not have sent. *)
  Definition leaked (addressing : Addressing Agent (Copy M)) founding traces agent : bool :=
    existsb (fun branch => existsb (fun trace => existsb (fun '(position, disclosure) =>
      starts trace branch &&
      leaked_by addressing (rewound dialect (ledger_of founding trace) position) disclosure agent)
      (disclosures (content trace))) traces) (branches founding traces agent).

  (** Some trace opens grounds that the agent committed to, and that do not bear its fact out. *)
  Definition misvouched founding traces agent : bool :=
    existsb (fun branch => existsb (fun trace => existsb (fun '(position, vouched) =>
      let copy := Vouched.copy vouched in
      starts trace branch && (author dialect (message (content copy)) == agent) &&
      vouches (rewound dialect (ledger_of founding trace) position) agent copy &&
      groundless dialect (ledger_of founding branch) (Vouched.grounds vouched)
        (Vouched.fact vouched))
      (vouchings (content trace))) traces) (branches founding traces agent).

  (** Some finding blames the agent. With [now], the auditor asserts that the traces are current. *)
  Definition blamed addressing founding traces agent now : bool :=
    blames dialect founding traces agent || defaulted founding traces agent now ||
    leaked addressing founding traces agent || misvouched founding traces agent.
End Findings.
