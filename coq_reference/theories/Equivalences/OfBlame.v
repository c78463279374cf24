(** The Python of conduct and blame means what its twin does. *)

From JustAct Require Import Support.Hashes.
From JustAct.Equivalences Require Import Running OfHistory OfVerdicts OfAccesses.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses Receipts.
From JustAct.Ledger Require Import Duties Confidence Vouching Conduct Blame Findings.
From JustAct.Generated.ledger Require conduct blame findings.

#[global] Arguments entered : simpl never.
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
#[global] Arguments marks_in : simpl never.
#[global] Arguments blames : simpl never.
#[global] Arguments starts : simpl never.
#[global] Arguments undisputed : simpl never.
#[global] Arguments branches : simpl never.
#[global] Arguments marks_by : simpl never.
#[global] Arguments is_whole : simpl never.
#[global] Arguments in_default : simpl never.
#[global] Arguments leaked_by : simpl never.
#[global] Arguments groundless : simpl never.
#[global] Arguments defaulted : simpl never.
#[global] Arguments leaked : simpl never.
#[global] Arguments misvouched : simpl never.

Theorem conduct_defaults : returns conduct.defaults (item nothing (item nothing (item nothing nothing))).
Proof. reflexivity. Qed.

Section Lists.
  Context {T : Type}.
  Implicit Types (p q : T -> bool) (items : list T).

  Lemma any_either p q items : existsb (fun x => p x || q x) items = existsb p items || existsb q items.
  Proof. induction items as [| x ? IH]; simpl; [easy |]. rewrite IH. alike. Qed.

  Lemma any_filter p q items : existsb q (filter p items) = existsb (fun x => p x && q x) items.
  Proof. induction items as [| x]; simpl; [| destruct (p x); simpl]; congruence. Qed.

  Lemma each_map {U V} (f : T -> U) (body : U -> Result (list V)) items :
    each (map f items) body = each items (fun x => body (f x)).
  Proof. induction items as [| x ? IH]; [easy |]. unfold each in *. cbn. now rewrite IH. Qed.
End Lists.

(** For a comprehension with several loops. *)
Ltac unnest :=
  repeat first [ rewrite app_nil_r | rewrite any_flat | rewrite all_flat | rewrite any_map
               | rewrite all_map | apply any_alike; intro_item | apply all_alike; intro_item ];
  alike.

Section Blame.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (ledger : Ledger Agent M F) (agent : Agent) (position : nat).
  Implicit Types (trace : Trace Agent M F) (claim : Claim Agent M F).

  #[global] Instance conduct_entered (entry : Entry Agent M F) :
    returns (conduct.entered entry) (entered entry).
  Proof. destruct entry as [[? ? []] | [] | | | []]; run. Qed.

  #[global] Instance conduct_claims trace :
    returns (conduct.claims trace) (claims trace).
  Proof. run. Qed.

  #[global] Instance conduct_signer claim :
    returns (conduct.signer claim) (signer claim).
  Proof. destruct claim as [[] | | | |]; run. Qed.

  #[global] Instance conduct_mark_of claim : returns (conduct.mark_of claim) (mark_of claim).
  Proof. destruct claim as [[] | | | |]; run. Qed.

  #[global] Instance conduct_marks_in trace agent :
    returns (conduct.marks_in dialect trace agent) (marks_in dialect trace agent).
  Proof.
    run. rewrite (each_flat _ _ (fun signed =>
      match content signed with Some mark => [as_claim (fun _ => mark) signed] | None => [] end)).
    - rewrite flat_map_app. do 2 f_equal.
      + induction (claims trace) as [| signed ? IH]; [easy |]. cbn. rewrite <- IH.
        destruct (mark_of (content signed)) eqn:found; [destruct (_ == _) |]; cbn; now rewrite ?found.
      + induction (vouchings _) as [| [] ? IH]; [easy |]. cbn. rewrite <- IH. now destruct (_ == _).
    - intros ? [(? & <- & [_ ?]%filter_In)%in_map_iff | (? & <- & _)%in_map_iff]%in_app_iff; [| easy].
      cbn. now destruct (mark_of _).
  Qed.

  #[global] Instance conduct_punctual ledger agent mark : Founded ledger ->
    returns (conduct.punctual dialect ledger agent mark) (punctual dialect ledger agent mark).
  Proof. run. unnest. Qed.

  #[global] Instance conduct_had_seen claim :
    returns (conduct.had_seen claim) (had_seen claim).
  Proof. destruct claim as [[[? ? []] | []] | [? ? ? ? ? []] | [] | | []]; run. Qed.

  #[global] Instance conduct_placed trace :
    returns (conduct.placed trace) (map (fun x => (Z.of_nat (fst x), snd x)) (placed trace)).
  Proof.
    run. symmetry. unfold placed.
    etransitivity; [apply (map_app (fun x => (Z.of_nat (fst x), snd x))) |]. f_equal.
    - induction (combine _ _) as [| [] ? IH]; [easy |]. cbn. now rewrite !map_app, IH, !map_map.
    - induction (claims trace) as [| signed ? IH]; [easy |]. cbn [flat_map filter].
      rewrite map_app, IH. now destruct signed as [? ? []].
  Qed.

  #[global] Arguments placed : simpl never.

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
  Proof.
    open. erewrite each_flat; [reflexivity |]. intros trace _.
    rewrite (blame_ledger_of founding trace : _ = Ok _), (conduct_placed trace : _ = Ok _).
    cbv iota. erewrite (each_flat [_] _ (fun ledger => _)); [apply f_equal, app_nil_r |].
    intros ? [<- | []]. rewrite each_map. go.
  Qed.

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

  #[global] Instance findings_starts one trace :
    returns (findings.starts one trace)
      (starts one trace).
  Proof. run. Qed.

  #[global] Instance findings_undisputed founding traces trace agent :
    returns (findings.undisputed dialect founding traces trace agent)
      (undisputed dialect founding traces trace agent).
  Proof. run. unnest. Qed.

  #[global] Instance findings_branches founding traces agent :
    returns (findings.branches dialect founding traces agent)
      (branches dialect founding traces agent).
  Proof. run. Qed.

  #[global] Instance findings_marks_by ledger traces agent : Founded ledger ->
    returns (findings.marks_by dialect ledger traces agent)
      (marks_by dialect ledger traces agent).
  Proof. run. Qed.

  #[global] Instance findings_is_whole founding traces trace agent :
    returns (findings.is_whole dialect founding traces trace agent)
      (is_whole dialect founding traces trace agent).
  Proof. run. Qed.

  #[global] Instance findings_defaulted founding traces agent now :
    returns (findings.defaulted dialect founding traces agent now)
      (defaulted dialect founding traces agent now).
  Proof. run. unnest. Qed.

  #[global] Instance findings_leaked addressing founding traces agent :
    returns (findings.leaked dialect addressing founding traces agent)
      (leaked dialect addressing founding traces agent).
  Proof. run. unnest. Qed.

  #[global] Instance findings_misvouched founding traces agent :
    returns (findings.misvouched dialect founding traces agent)
      (misvouched dialect founding traces agent).
  Proof. run. unnest. Qed.

  #[global] Instance findings_blamed addressing founding traces agent now :
    returns (findings.blamed dialect addressing founding traces agent now)
      (blamed dialect addressing founding traces agent now).
  Proof. run. Qed.
End Blame.
