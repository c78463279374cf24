(** The Python of conduct and blame means what its twin does. *)

From JustAct Require Import Support.Hashes.
From JustAct.Equivalences Require Import Running OfHistory OfVerdicts OfAccesses.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses Receipts.
From JustAct.Ledger Require Import Conduct Blame.
From JustAct.Generated.ledger Require conduct blame.

#[global] Arguments claims : simpl never.
#[global] Arguments fits : simpl never.
#[global] Arguments ledger_of : simpl never.
#[global] Arguments at_mark : simpl never.
#[global] Arguments actor_at_fault : simpl never.
#[global] Arguments writer_at_fault : simpl never.
#[global] Arguments holder_at_fault : simpl never.
#[global] Arguments reader_at_fault : simpl never.
#[global] Arguments keeper_at_fault : simpl never.
#[global] Arguments gave : simpl never.
#[global] Arguments speaks_against : simpl never.
#[global] Arguments disputed : simpl never.
#[global] Arguments claims_by : simpl never.
#[global] Arguments two_histories : simpl never.

Theorem conduct_defaults : returns conduct.defaults (item nothing nothing).
Proof. reflexivity. Qed.

Section Lists.
  Context {T : Type}.
  Implicit Types (p q : T -> bool) (items : list T).

  Lemma any_either p q items : existsb (fun x => p x || q x) items = existsb p items || existsb q items.
  Proof. induction items as [| x ? IH]; simpl; [easy |]. rewrite IH. alike. Qed.

  Lemma any_filter p q items : existsb q (filter p items) = existsb (fun x => p x && q x) items.
  Proof. induction items as [| x]; simpl; [| destruct (p x); simpl]; congruence. Qed.
End Lists.

Section Blame.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (agent : Agent) (position : nat).
  Implicit Types (trace : Trace Agent M F) (claim : Claim Agent M F).

  #[global] Instance conduct_claims trace :
    returns (conduct.claims trace) (claims trace).
  Proof.
    open.
    each_gives (fun entry : Entry Agent M F =>
      match entry with
      | Does deed => [as_claim (fun x => inl (inl x)) deed]
      | Fulfils word => [as_claim (@inr (Deed Agent M F + Withdrawal Agent M) _) word]
      | _ => []
      end).
    cbv beta iota. advance.
    rewrite (each_flat _ _ (fun signed =>
      match content signed with
      | inl (inl deed) => [as_claim (fun _ => Did deed) signed]
      | inr word => [as_claim (fun _ => Declared word) signed]
      | _ => []
      end)).
    - repeat advance. do 3 f_equal. rewrite flat_over_flat. apply flat_map_ext. now intros [].
    - intros ? ([] & _ & found)%in_flat_map; try easy; now destruct found as [<- |].
  Qed.

  #[global] Instance conduct_signer claim :
    returns (conduct.signer claim) (signer claim).
  Proof. destruct claim as [[] | | | |]; run. Qed.

  #[global] Instance conduct_had_seen claim :
    returns (conduct.had_seen claim) (had_seen claim).
  Proof. destruct claim as [[[? ? []] | []] | [? ? ? ? ? []] | [] | | []]; run. Qed.

  #[global] Instance conduct_fits claim history :
    returns (conduct.fits claim history) (fits claim history).
  Proof. run. Qed.

  #[global] Instance conduct_follows_rules founding history claim :
    returns (conduct.follows_rules dialect founding history claim)
      (follows_rules dialect founding history claim).
  Proof. destruct claim as [[[? ? []] | []] | [? ? ? ? ? []] | | |]; run. Qed.

  #[global] Instance blame_ledger_of founding trace :
    returns (blame.ledger_of dialect founding trace) (ledger_of dialect founding trace).
  Proof. run. Qed.

  #[global] Instance ledger_of_is_founded founding trace : Founded (ledger_of dialect founding trace).
  Proof. now apply extend_is_founded. Qed.

  #[global] Instance blame_actor_at_fault ledger position agent : Founded ledger ->
    returns (blame.actor_at_fault dialect ledger (Z.of_nat position) agent)
      (actor_at_fault dialect ledger position agent).
  Proof. open. advance. destruct (enactment_at _ _) as [[? ? [? ? [|]]] |]; go. Qed.

  #[global] Instance blame_writer_at_fault ledger position agent : Founded ledger ->
    returns (blame.writer_at_fault dialect ledger (Z.of_nat position) agent)
      (writer_at_fault dialect ledger position agent).
  Proof. run. Qed.

  #[global] Instance blame_holder_at_fault ledger receipt : Founded ledger ->
    returns (blame.holder_at_fault dialect ledger receipt)
      (holder_at_fault dialect ledger receipt).
  Proof. run. Qed.

  #[global] Instance blame_reader_at_fault ledger receipt : Founded ledger ->
    returns (blame.reader_at_fault dialect ledger receipt)
      (reader_at_fault dialect ledger receipt).
  Proof. run. Qed.

  #[global] Instance blame_keeper_at_fault founding trace :
    returns (blame.keeper_at_fault dialect founding trace)
      (keeper_at_fault dialect founding trace).
  Proof. run. Qed.

  #[global] Instance blame_gave ledger agent key :
    returns (blame.gave ledger agent key) (gave ledger agent key).
  Proof. run. Qed.

  #[global] Instance blame_speaks_against founding one other agent :
    returns (blame.speaks_against dialect founding one other agent)
      (speaks_against dialect founding one other agent).
  Proof. run. Qed.

  #[global] Instance blame_disputed founding traces agent key :
    returns (blame.disputed dialect founding traces agent key)
      (disputed dialect founding traces agent key).
  Proof. run. rewrite any_flat. alike. Qed.

  #[global] Instance blame_claims_by founding traces agent :
    returns (blame.claims_by dialect founding traces agent)
      (claims_by dialect founding traces agent).
  Proof. run. Qed.

  #[global] Instance blame_two_histories traces one claim :
    returns (blame.two_histories traces one claim) (two_histories traces one claim).
  Proof. run. Qed.

  #[local] Hint Extern 1 (Founded _) =>
    match goal with
    | audited : In _ (map _ _) |- _ =>
        apply in_map_iff in audited as (? & <- & _); apply ledger_of_is_founded
    end : premises.

  #[global] Instance blame_blames founding traces agent :
    returns (blame.blames dialect founding traces agent) (blames dialect founding traces agent).
  Proof.
    open. etransitivity; [evaluate |]. apply f_equal. tidy. f_equal; [rewrite any_flat; alike |].
    rewrite !existsb_app, !any_either, !any_flat, !any_map, any_filter, <- !orb_assoc.
    do 2 f_equal; [| rewrite <- any_either]; apply any_alike; intros trace.
    - rewrite any_map, any_filter. alike.
    - rewrite any_either, !any_map, !any_filter. alike.
  Qed.
End Blame.
