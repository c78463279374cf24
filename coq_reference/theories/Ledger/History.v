(** Which entries the ledger accepts, and the state that they lead to. Positions count from 1. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries.

#[local] Open Scope nat_scope.

(** One tag of an accepted fulfilment, with the position and the [date] of that entry. *)
Module Fulfilled.
  #[local] Set Implicit Arguments.
  #[local] Set Maximal Implicit Insertion.

  Record Fulfilled (Agent M F : Type) :=
    { agent : Agent; tag : Tag Agent M F; position : nat; date : Z }.
End Fulfilled.
Export Fulfilled (Fulfilled).

Section Ledgers.
  #[local] Set Implicit Arguments.
  #[local] Set Maximal Implicit Insertion.

  (** All [entries] so far, and what the accepted ones have done. *)
  Record Ledger (Agent M F : Type) := {
    rosters : list (nat * Roster Agent);
    entries : list (Entry Agent M F);
    serial : nat;
    agreed : list M;
    ever_agreed : list M;
    withdrawn : list (Agent * Copy M);
    deeds : list (nat * Signed (Deed Agent M F));
    fulfilled : list (Fulfilled Agent M F);
  }.
End Ledgers.

(** Only a ledger that was never founded has no roster. There nobody is a member. *)
Notation no_roster := (0, Build_Roster 0 [] [] 1 [] true (Syntax.Build_Bounds 0 0 0) 1 None).

Section History.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Variable dialect : Dialect Agent M P F A.
  Notation Ledger := (Ledger Agent M F).
  Notation Entry := (Entry Agent M F).
  Implicit Types (ledger : Ledger) (entry : Entry) (agent : Agent) (copy : Copy M).

  Definition founded (roster : Roster Agent) : Ledger := {|
    rosters := [(0, roster)];
    entries := []; serial := 0; agreed := []; ever_agreed := []; withdrawn := []; deeds := [];
    fulfilled := [];
  |}.

  Definition current ledger : Roster Agent := snd (last (rosters ledger) no_roster).

  (** A name that has once been the office's stays without keys for good. *)
  Definition is_office ledger agent : bool :=
    existsb (fun '(_, roster) => office roster == Some agent) (rosters ledger).

  (** It is signed for this system, with a key that the agent has had and that is not revoked. *)
  Definition vouches {T} ledger agent (signed : Signed T) : bool :=
    (system signed == Roster.system (current ledger)) &&
    existsb (fun '(_, roster) => (agent, key signed) among members roster) (rosters ledger) &&
    negb (key signed among revoked (current ledger)).

  (** A new deed needs more: the key that the roster lists for the agent now. *)
  Definition acts {T} ledger agent (signed : Signed T) : bool :=
    vouches ledger agent signed && ((agent, key signed) among members (current ledger)).

  (** The copy is its author's, in a form that this edition knows. The office signs nothing. *)
  Definition authentic ledger copy : bool :=
    let author := author dialect (message (content copy)) in
    (Statement.edition (content copy) <=? edition (current ledger)) &&
    (is_office ledger author || vouches ledger author copy).

  (** Enough of the present administrators signed it, as the very next change. *)
  Definition approved ledger (change : Change Agent M) : bool :=
    let signatures := filter (fun signed => content signed == proposal change) (approvals change) in
    let approvers :=
      filter (fun name => existsb (acts ledger name) signatures)
        (administrators (current ledger)) in
    (Proposal.serial (proposal change) == serial ledger) &&
    (threshold (current ledger) <=? length approvers).

  (** The signer saw a start of this very ledger, by which it was of edition 2. *)
  Definition on_record ledger (mark : Mark Entry) : bool :=
    let position := length (seen mark) in
    existsb (fun '(since, roster) => (since <=? position) && (edition roster == 2))
      (rosters ledger) &&
    (firstn position (entries ledger) == seen mark).

  (** What a deed is about. Signing it again, with another key or mark, makes no new deed. *)
  Definition subject (deed : Deed Agent M F) :=
    match deed with
    | inl enactment => inl (Enactment.actor enactment, opening enactment)
    | inr (Write.Build_Write writer salt effect action contents _) =>
        inr (writer, salt, effect, action, contents)
    end.

  (** Whether the entry has an effect if it comes next. This does not judge an action. *)
  Definition accepts ledger entry : bool :=
    let roster := current ledger in
    match entry with
    | Junk _ => false
    | Changes change =>
        approved ledger change &&
        match Proposal.change (proposal change) with
        | inl new =>
            may_follow roster new && negb (existsb (is_office ledger) (map fst (members new)))
        | inr copies =>
            forallb (fun copy => readable dialect (message (content copy)) (edition roster))
              copies &&
            forallb (authentic ledger) copies
        end
    | Withdraws signed =>
        let author := Withdrawal.author (content signed) in
        (edition roster == 2) && acts ledger author signed &&
        existsb (fun copy => negb ((author, copy) among withdrawn ledger))
          (Withdrawal.copies (content signed))
    | Does signed =>
        let (doer, mark) :=
          match content signed with
          | inl enactment => (Enactment.actor enactment, Enactment.mark enactment)
          | inr write => (Write.writer write, Some (Write.mark write))
          end in
        match mark with None => edition roster == 1 | Some mark => on_record ledger mark end &&
        acts ledger doer signed &&
        negb (existsb (fun earlier => subject (content (snd earlier)) == subject (content signed))
                (deeds ledger))
    | Fulfils signed =>
        let agent := Fulfilment.agent (content signed) in
        let said :=
          map Fulfilled.tag
            (filter (fun each => Fulfilled.agent each == agent) (fulfilled ledger)) in
        on_record ledger (Fulfilment.mark (content signed)) && acts ledger agent signed &&
        existsb (fun tag => negb (tag among said)) (Fulfilment.tags (content signed))
    end.

  (** An agent's next fulfilment dates no earlier than any accepted entry of its own. *)
  Definition dated ledger agent (own : Z) : Z :=
    let times :=
      flat_map (fun '(_, signed) =>
        match content signed with
        | inl (Enactment.Build_Enactment doer _ (Some mark))
        | inr (Write.Build_Write doer _ _ _ _ mark) => if doer == agent then [time mark] else []
        | _ => []
        end) (deeds ledger) in
    let dates :=
      map Fulfilled.date (filter (fun each => Fulfilled.agent each == agent) (fulfilled ledger)) in
    fold_right Z.max own (times ++ dates).

  (** The ledger with one more entry. One that is not accepted only takes a position. *)
  Definition append ledger entry : Ledger :=
    let position := S (length (entries ledger)) in
    let effective := if accepts ledger entry then entry else Junk 0 in
    let change :=
      match effective with
      | Changes change => Some (Proposal.change (proposal change))
      | _ => None
      end in
    let messages := map (fun copy => message (content copy)) in {|
      entries := entries ledger ++ [entry];
      serial := match change with Some _ => S (serial ledger) | None => serial ledger end;
      rosters :=
        match change with
        | Some (inl roster) => rosters ledger ++ [(position, roster)]
        | _ => rosters ledger
        end;
      agreed := match change with Some (inr copies) => messages copies | _ => agreed ledger end;
      ever_agreed :=
        match change with
        | Some (inr copies) => ever_agreed ledger ++ messages copies
        | _ => ever_agreed ledger
        end;
      withdrawn :=
        match effective with
        | Withdraws signed =>
            withdrawn ledger ++
            map (pair (Withdrawal.author (content signed))) (Withdrawal.copies (content signed))
        | _ => withdrawn ledger
        end;
      deeds :=
        match effective with
        | Does signed => deeds ledger ++ [(position, signed)]
        | _ => deeds ledger
        end;
      fulfilled :=
        match effective with
        | Fulfils signed =>
            let agent := Fulfilment.agent (content signed) in
            let date := dated ledger agent (time (Fulfilment.mark (content signed))) in
            fulfilled ledger ++
            map (fun tag => Fulfilled.Build_Fulfilled agent tag position date)
              (Fulfilment.tags (content signed))
        | _ => fulfilled ledger
        end;
    |}.

  Definition extend ledger (later : list Entry) : Ledger := fold_left append later ledger.

  (** The ledger as it was at an earlier position. *)
  Definition rewound ledger (position : nat) : Ledger :=
    extend (founded (snd (hd no_roster (rosters ledger)))) (firstn position (entries ledger)).

  (** No roster after that position has lacked the agent. To come back is not enough. *)
  Definition member_since ledger agent (position : nat) : bool :=
    forallb (fun '(since, roster) => (since <=? position) || member roster agent) (rosters ledger).
End History.
