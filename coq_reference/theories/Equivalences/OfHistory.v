(** The Python of the roster and of the ledger's history means what its twin does. *)

From JustAct Require Import Equivalences.Running Support.Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History.
From JustAct.Generated.ledger Require signatures roster entries history.
From JustAct.Generated.slick Require syntax.

#[global] Arguments Roster.member : simpl never.
#[global] Arguments current : simpl never.
#[global] Arguments is_office : simpl never.
#[global] Arguments vouches : simpl never.
#[global] Arguments acts : simpl never.
#[global] Arguments authentic : simpl never.
#[global] Arguments approved : simpl never.
#[global] Arguments on_record : simpl never.
#[global] Arguments accepts : simpl never.
#[global] Arguments dated : simpl never.
#[global] Arguments append : simpl never.
#[global] Arguments rewound : simpl never.
#[global] Arguments member_since : simpl never.
#[global] Arguments may_follow : simpl never.
#[global] Arguments well_formed : simpl never.

#[global] Instance syntax_DEFAULT_BOUNDS : returns syntax.DEFAULT_BOUNDS Syntax.DEFAULT_BOUNDS.
Proof. reflexivity. Qed.

Theorem roster_defaults :
  returns roster.defaults
    (item nothing (item true (item Syntax.DEFAULT_BOUNDS (item 1 (item py_None nothing))))).
Proof. reflexivity. Qed.

Theorem entries_defaults :
  returns entries.defaults
    (item py_None (item 1 (item false (item nothing (item py_None (item py_None nothing)))))).
Proof. reflexivity. Qed.

Theorem history_defaults :
  returns history.defaults
    (item nothing (item 0 (item nothing (item nothing (item nothing (item nothing
      (item nothing nothing))))))).
Proof. reflexivity. Qed.

(** Python raises on a ledger without a roster. It makes none: see [founded] and [append]. *)
Class Founded {Agent M F} (ledger : Ledger Agent M F) : Prop := has_roster : rosters ledger <> [].

Section History.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Implicit Types (roster old new : Roster Agent) (agent : Agent) (entry : Entry Agent M F).
  Implicit Types (ledger : Ledger Agent M F) (position : nat).

  #[global] Instance founded_is_founded roster : Founded (founded roster : Ledger Agent M F).
  Proof. easy. Qed.

  #[global] Instance append_is_founded ledger entry : Founded ledger -> Founded (append dialect ledger entry).
  Proof.
    unfold Founded, append; cbn.
    destruct (if accepts _ _ _ then _ else _) as [| | [[? []]] | |]; cbn; auto.
    now intros _ [_ [=]]%app_eq_nil.
  Qed.

  #[global] Instance extend_is_founded later ledger : Founded ledger -> Founded (extend dialect ledger later).
  Proof. revert ledger. induction later; simpl; auto using append_is_founded. Qed.

  #[global] Instance rewound_is_founded ledger position : Founded (rewound dialect ledger position).
  Proof. now apply extend_is_founded. Qed.

  #[global] Instance roster_member roster agent :
    returns (roster.member roster agent) (member roster agent).
  Proof. run. symmetry. apply among_map. Qed.

  #[global] Instance roster_well_formed roster :
    returns (roster.well_formed roster) (well_formed roster).
  Proof. unfold well_formed, each_once. run. Qed.

  #[global] Instance roster_may_follow old new :
    returns (roster.may_follow old new) (may_follow old new).
  Proof. run. Qed.

  #[global] Instance history_founded roster :
    returns (history.founded roster) (founded roster : Ledger Agent M F).
  Proof. run. Qed.

  #[global] Instance history_current ledger : Founded ledger ->
    returns (history.current ledger) (current ledger).
  Proof.
    intros has. red in has. open. destruct (rosters ledger) as [| first rest]; [easy |].
    destruct (exists_last has) as (? & ? & ->). now rewrite !last_last.
  Qed.

  #[global] Instance history_is_office ledger agent :
    returns (history.is_office ledger agent) (is_office ledger agent).
  Proof. run. Qed.

  #[global] Instance history_vouches {T} ledger agent (signed : Signed T) : Founded ledger ->
    returns (history.vouches ledger agent signed) (vouches ledger agent signed).
  Proof. run. Qed.

  #[global] Instance history_acts {T} ledger agent (signed : Signed T) : Founded ledger ->
    returns (history.acts ledger agent signed) (acts ledger agent signed).
  Proof. run. Qed.

  #[global] Instance history_authentic ledger copy : Founded ledger ->
    returns (history.authentic dialect ledger copy) (authentic dialect ledger copy).
  Proof. run. Qed.

  #[global] Instance history_approved ledger change : Founded ledger ->
    returns (history.approved ledger change) (approved ledger change).
  Proof. run. Qed.

  #[global] Instance history_on_record ledger mark :
    returns (history.on_record ledger mark) (on_record ledger mark).
  Proof. run. Qed.

  #[global] Instance history_subject (deed : Deed Agent M F) :
    returns (history.subject deed) (subject deed).
  Proof. destruct deed as [[] | []]; run. Qed.

  #[global] Instance history_accepts ledger entry : Founded ledger ->
    returns (history.accepts dialect ledger entry) (accepts dialect ledger entry).
  Proof. destruct entry as [[? ? []] | [] | | | []]; run. Qed.

  #[global] Instance history_dated ledger agent time :
    returns (history.dated ledger agent time) (dated ledger agent time).
  Proof.
    open. advance.
    each_gives (fun deed : Deed Agent M F =>
      match deed with
      | inl x => if Enactment.actor x == agent then [Enactment.mark x] else []
      | inr x => if Write.writer x == agent then [Some (Write.mark x)] else []
      end).
    tidy. advance.
    each_gives (fun mark : option (Mark (Entry Agent M F)) =>
      match mark with Some mark => [Entries.time mark] | None => [] end).
    go. do 2 f_equal. rewrite flat_over_flat, flat_over_map. apply flat_map_ext.
    intros [? [? ? [[? ? [|]] | []]]]; cbn; now destruct (_ == _).
  Qed.

  #[global] Instance history_append ledger entry : Founded ledger ->
    returns (history.append dialect ledger entry) (append dialect ledger entry).
  Proof. destruct entry as [[? ? []] | [] | | | []]; run; now rewrite Nat.add_1_r. Qed.

  #[global] Instance history_extend ledger later : Founded ledger ->
    returns (history.extend dialect ledger later) (extend dialect ledger later).
  Proof.
    unfold returns, history.extend. plumb. revert ledger.
    induction later as [| entry later IH]; intros ledger has; [easy |].
    cbn. rewrite history_append by easy. now apply IH, append_is_founded.
  Qed.

  #[global] Instance history_rewound ledger position : Founded ledger ->
    returns (history.rewound dialect ledger (Z.of_nat position)) (rewound dialect ledger position).
  Proof. intros has. red in has. run. Qed.

  #[global] Instance history_member_since ledger agent position :
    returns (history.member_since ledger agent (Z.of_nat position))
      (member_since ledger agent position).
  Proof. run. Qed.
End History.
