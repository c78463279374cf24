(** What an actor owes for its action, in edition 2, and whether it has delivered. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts.
From JustAct Require Framework.Ontology Runtime.Configs.

Inductive Status := OPEN | MET | LATE | OVERDUE.

#[global] Instance status_equality : Equality Status.
Proof. compare_parts. Defined.

Section Duties.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation Duty := (Duty Agent F).
  Implicit Types (ledger : Ledger Agent M F) (action : nat) (marks : list (Mark (Entry Agent M F))).

  (** The true or unknown facts in a payload that lay a duty on its actor, each with that duty. *)
  Definition demands ledger (opening : Opening Agent M) (now : Z) : list (F * Duty) :=
    flat_map (fun fact =>
      match duty dialect fact now with
      | Some duty => if Duty.agent duty == Opening.actor opening then [(fact, duty)] else []
      | None => []
      end)
      (possible dialect (bounds (current ledger)) now
         (Ontology.payload (action_of dialect opening))).

  (** Those of the action at a position, there and at its own time. Edition 1's have none. *)
  Definition demanded ledger action : list (F * Duty) :=
    match enactment_at ledger action with
    | Some signed =>
        match time_of (content signed) with
        | Some time => demands (rewound dialect ledger action) (opening (content signed)) time
        | None => []
        end
    | None => []
    end.

  Definition duties ledger action : list Duty :=
    if was_permitted dialect ledger action then map snd (demanded ledger action) else [].

  (** The actor's first word that it did the deed under this action, unless that came before it. *)
  Definition fulfilment ledger action (deed : F) : option (Fulfilled Agent M F) :=
    match enactment_at ledger action with
    | Some signed =>
        let wanted := (Enactment.actor (content signed), (opening (content signed), deed)) in
        match find (fun each => (Fulfilled.agent each, Fulfilled.tag each) == wanted)
                (fulfilled ledger) with
        | Some first => if Nat.ltb action (Fulfilled.position first) then Some first else None
        | None => None
        end
    | None => None
    end.

  (** [marks] are those of the agent's requests and receipts, which only an audit sees. *)
  Definition status ledger action (duty : Duty) (now : option Z) marks : Status :=
    match fulfilment ledger action (Duty.deed duty), now with
    | Some done, _ =>
        let earlier :=
          filter (fun mark => Nat.ltb (length (seen mark)) (Fulfilled.position done)) marks in
        let date := fold_right Z.max (Fulfilled.date done) (map time earlier) in
        if (date <=? Duty.due duty)%Z then MET else LATE
    | None, Some now => if (Duty.due duty <=? now)%Z then OVERDUE else OPEN
    | None, None => OPEN
    end.

  (** The action demands nothing new now, nothing is overdue, and the asset is not erased under it. *)
  Definition dutiful ledger action (effect : F) (now : Z) : bool :=
    match enactment_at ledger action with
    | Some signed =>
        let had := demanded ledger action in
        let has := demands ledger (opening (content signed)) now in
        if time_of (content signed) then
          forallb (fun fact => fact among map fst had) (map fst has) &&
          negb (OVERDUE among map (fun each => status ledger action (snd each) (Some now) []) had) &&
          if fulfilment ledger action (erasure dialect effect) then false else true
        else true
    | None => true
    end.

  (** An audit blames the agent for a duty of this action: it is late, or overdue at [now]. *)
  Definition in_default ledger action (agent : Agent) (now : option Z) marks : bool :=
    let own := filter (fun duty => Duty.agent duty == agent) (duties ledger action) in
    let found := map (fun duty => status ledger action duty now marks) own in
    (LATE among found) || (OVERDUE among found).
End Duties.
