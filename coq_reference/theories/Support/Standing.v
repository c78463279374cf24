(** The words in which the theorems about the ledger are stated. *)

From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct Require Framework.Ontology Runtime.Configs.

Section Standing.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (copy : Copy M).

  (** Some entries, whoever made them, lead to it from a well-formed roster. *)
  Definition reachable ledger : Prop :=
    exists roster history,
      well_formed roster = true /\ ledger = extend dialect (founded roster) history.

  (** All that the accepted entries have done. *)
  Definition state ledger :=
    (rosters ledger, serial ledger, agreed ledger, ever_agreed ledger, withdrawn ledger,
     deeds ledger, fulfilled ledger).

  (** As many administrators as the threshold signed this very proposal, for this system. They have
      different names and different keys, and each used its present key, which is not revoked. *)
  Definition meets_threshold (roster : Roster Agent) (change : Change Agent M) : Prop :=
    exists signers : list (Agent * Key),
      1 <= threshold roster <= length signers /\
      NoDup (map fst signers) /\ NoDup (map snd signers) /\
      forall name key, In (name, key) signers ->
        In name (administrators roster) /\ In (name, key) (members roster) /\
        ~ In key (revoked roster) /\
        In (Build_Signed _ key (Roster.system roster) (proposal change)) (approvals change).

  (** [again] is [entry], or says nothing new under other signatures or another mark. *)
  Definition repeats (again entry : Entry Agent M F) : Prop :=
    again = entry \/
    match again, entry with
    | Does new, Does old => subject (content new) = subject (content old)
    | Changes new, Changes old => Proposal.serial (proposal new) = Proposal.serial (proposal old)
    | Withdraws new, Withdraws old =>
        Withdrawal.author (content new) = Withdrawal.author (content old) /\
        incl (Withdrawal.copies (content new)) (Withdrawal.copies (content old))
    | Fulfils new, Fulfils old =>
        Fulfilment.agent (content new) = Fulfilment.agent (content old) /\
        incl (Fulfilment.tags (content new)) (Fulfilment.tags (content old))
    | _, _ => False
    end.

  (** The change with every signature of one key struck out. *)
  Definition without_key (lost : Key) (change : Change Agent M) : Change Agent M := {|
    proposal := proposal change;
    approvals := filter (fun signed => negb (key signed == lost)) (approvals change);
  |}.

  Section Counterparts.
    Variables one other : list (Entry Agent M F).

    Definition mark_of (deed : Deed Agent M F) :=
      match deed with
      | inl enactment => Enactment.mark enactment
      | inr write => Some (Write.mark write)
      end.

    (** The same time, and the same position of [other]. *)
    Definition remarked (was is : Mark (Entry Agent M F)) : Prop :=
      time is = time was /\ length (seen is) = length (seen was) /\
      (firstn (length (seen is)) other = seen is <-> firstn (length (seen was)) one = seen was).

    (** The same deed, with the same key, marked anew. *)
    Definition redone (old new : Signed (Deed Agent M F)) : Prop :=
      key new = key old /\ system new = system old /\
      subject (content new) = subject (content old) /\
      match mark_of (content old), mark_of (content new) with
      | Some was, Some is => remarked was is
      | was, is => is = was
      end.

    Definition counterpart (old new : Entry Agent M F) : Prop :=
      match old, new with
      | Does old, Does new => redone old new
      | Fulfils old, Fulfils new =>
          key new = key old /\ system new = system old /\
          Fulfilment.agent (content new) = Fulfilment.agent (content old) /\
          Fulfilment.tags (content new) = Fulfilment.tags (content old) /\
          remarked (Fulfilment.mark (content old)) (Fulfilment.mark (content new))
      | Does _, _ | Fulfils _, _ => False
      | Withdraws _, Junk _ => True
      | _, _ => new = old
      end.

    (** [other] is [one] with junk in the place of some withdrawals, and all else as it was. *)
    Definition fewer_withdrawals : Prop := Forall2 counterpart one other.
  End Counterparts.

  (** The action does not stand and justifies nothing. Under [enforce], nothing is served on it. *)
  Definition opens_nothing ledger (action : nat) : Prop :=
    (forall access now, stands dialect ledger action access now = false) /\
    (forall access now, justified dialect ledger action access now = false) /\
    (forall request now,
       enforcing (current ledger) = true -> Request.action (content request) = action ->
       serves dialect ledger request now = false).

  (** The copy does not count. No action that carries it is permitted now, and none that carried it
      opens anything. *)
  Definition mute ledger copy : Prop :=
    counts dialect ledger copy = false /\
    (forall opening now, In copy (copies opening) -> permits dialect ledger opening now = false) /\
    (forall action signed,
       enactment_at ledger action = Some signed -> In copy (copies (opening (content signed))) ->
       opens_nothing ledger action).
End Standing.
