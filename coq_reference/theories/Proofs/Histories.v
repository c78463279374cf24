(** What one entry keeps, and so what any history keeps. *)

From Coq Require Import Lia.
From JustAct.Support Require Import Prelude Tokens Hashes Standing.
From JustAct.Ledger Require Import Roster Signatures Entries History.
From JustAct Require Import Proofs.Lists.

Lemma decided_false {claim} (decision : Decision claim) : decided decision = false <-> ~ claim.
Proof. destruct decision; simpl; intuition discriminate. Qed.

Lemma equal_refl {T} `{Equality T} (item : T) : (item == item) = true.
Proof. now apply decided_true. Qed.

(** Turns what the hypotheses compute into what they mean. *)
Ltac read_out :=
  repeat match goal with
  | fact : _ && _ = true |- _ => apply andb_true_iff in fact as []
  | fact : negb _ = true |- _ => apply negb_true_iff in fact
  | fact : Prelude.member _ _ = true |- _ => apply member_true in fact
  | fact : Prelude.member _ _ = false |- _ => apply member_false in fact
  | fact : decided _ = true |- _ => apply decided_true in fact
  | fact : decided _ = false |- _ => apply decided_false in fact
  | fact : Nat.leb _ _ = true |- _ => apply Nat.leb_le in fact
  end.

Ltac fields := cbn [rosters entries serial agreed ever_agreed withdrawn deeds fulfilled] in *.

Section Histories.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Variable dialect : Dialect Agent M P F A.
  Notation Ledger := (Ledger Agent M F).
  Notation append := (append dialect).
  Notation extend := (extend dialect).
  Notation accepts := (accepts dialect).
  Implicit Types (ledger before after : Ledger) (entry : Entry Agent M F).

  Lemma extend_app ledger one other :
    extend ledger (one ++ other) = extend (extend ledger one) other.
  Proof. apply fold_left_app. Qed.

  Lemma extend_keeps (invariant : Ledger -> Prop) :
    (forall ledger entry, invariant ledger -> invariant (append ledger entry)) ->
    forall later ledger, invariant ledger -> invariant (extend ledger later).
  Proof. intros kept. induction later; simpl; auto. Qed.

  Lemma entries_extend later :
    forall ledger, entries (extend ledger later) = entries ledger ++ later.
  Proof.
    induction later as [| entry later IH]; intros; simpl; [now rewrite app_nil_r |].
    rewrite IH. simpl. now rewrite <- app_assoc.
  Qed.

  Lemma skipped ledger entry :
    accepts ledger entry = false -> state (append ledger entry) = state ledger.
  Proof. unfold History.append. now intros ->. Qed.

  Lemma roster_after ledger entry :
    rosters (append ledger entry) = rosters ledger \/
    exists new,
      rosters (append ledger entry) = rosters ledger ++ [(S (length (entries ledger)), new)] /\
      current (append ledger entry) = new /\ may_follow (current ledger) new = true.
  Proof.
    unfold History.append. destruct (accepts ledger entry) eqn:accepted; [| now left].
    destruct entry as [| | change | |]; try now left. cbn [History.accepts] in accepted.
    destruct (Proposal.change _) as [new |]; [right; exists new | now left].
    read_out. unfold current at 1. fields. now rewrite last_last.
  Qed.

  (** What no entry undoes. *)
  Record Keeps before after : Prop := {
    keeps_rosters : exists more, rosters after = rosters before ++ more;
    keeps_form : well_formed (current before) = true -> well_formed (current after) = true;
    keeps_mode : enforcing (current after) = enforcing (current before);
    keeps_revoked : incl (revoked (current before)) (revoked (current after));
    keeps_upgrade : edition (current before) = 2 -> edition (current after) = 2;
    keeps_serial : serial before <= serial after;
    keeps_ever_agreed : incl (ever_agreed before) (ever_agreed after);
    keeps_withdrawn : incl (withdrawn before) (withdrawn after);
    keeps_deeds : incl (deeds before) (deeds after);
    keeps_fulfilled : incl (fulfilled before) (fulfilled after);
  }.

  Lemma append_keeps ledger entry : Keeps ledger (append ledger entry).
  Proof.
    split.
    6-10: unfold History.append; destruct (if accepts _ _ then _ else _); fields;
      try destruct (Proposal.change _); auto with datatypes.
    all: destruct (roster_after ledger entry) as [same | (new & more & now & follows)];
      [unfold current | rewrite ?now; unfold may_follow in follows; read_out];
      rewrite ?same; eauto using app_nil_end, incl_refl.
    - intros key. rewrite <- (member_true (revoked new)). now apply forallb_forall.
    - unfold well_formed in *. read_out. simpl in *. lia.
  Qed.

  Lemma history_keeps ledger later : Keeps ledger (extend ledger later).
  Proof.
    apply extend_keeps; [| split; eauto using app_nil_end, incl_refl].
    intros between entry [[one so_far] ? ? ? ? ? ? ? ? ?].
    destruct (append_keeps between entry) as [[other next] ? ? ? ? ? ? ? ? ?].
    split; [| auto | congruence | | auto | lia | ..]; try (eapply incl_tran; eassumption).
    exists (one ++ other). now rewrite next, so_far, app_assoc.
  Qed.

  Lemma office_stays ledger later name :
    is_office ledger name = true -> is_office (extend ledger later) name = true.
  Proof.
    unfold is_office. destruct (history_keeps ledger later) as [[more ->]].
    rewrite existsb_app. now intros ->.
  Qed.

  Lemma rewound_history roster history position :
    rewound dialect (extend (founded roster) history) position =
    extend (founded roster) (firstn position history).
  Proof.
    unfold rewound. destruct (history_keeps (founded roster) history) as [[more ->]].
    now rewrite entries_extend.
  Qed.

  Lemma rewound_stays ledger later position :
    reachable dialect ledger -> position <= length (entries ledger) ->
    rewound dialect (extend ledger later) position = rewound dialect ledger position.
  Proof.
    intros (roster & history & _ & ->). rewrite entries_extend, <- extend_app, !rewound_history.
    simpl. intros early%Nat.sub_0_le.
    now rewrite firstn_app, early, app_nil_r.
  Qed.

  (** Each deed is an entry at its position, which was accepted there. *)
  Lemma deeds_extend later : forall ledger,
    exists more,
      deeds (extend ledger later) = deeds ledger ++ more /\
      forall position signed, In (position, signed) more ->
        exists (before after : list _),
          later = before ++ Does signed :: after /\
          position = S (length (entries ledger) + length before) /\
          accepts (extend ledger before) (Does signed) = true.
  Proof.
    induction later as [| entry later IH] using rev_ind; intros ledger.
    - exists []. now rewrite app_nil_r.
    - destruct (IH ledger) as (more & so_far & placed). rewrite extend_app.
      cbn [History.extend fold_left].
      assert (deeds (append (extend ledger later) entry) = deeds ledger ++ more \/
              exists signed, entry = Does signed /\ accepts (extend ledger later) entry = true)
        as [-> | (signed & -> & accepted)].
      { unfold History.append. destruct (accepts _ entry), entry; eauto. }
      + exists more. split; [reflexivity |]. intros ? ? (before & after & -> & ?)%placed.
        exists before, (after ++ [entry]). now rewrite <- app_assoc.
      + unfold History.append. rewrite accepted. fields. rewrite so_far, <- app_assoc.
        eexists. split; [reflexivity |].
        intros ? ? [(before & after & -> & ?)%placed | [[= <- <-] | []]]%in_app_iff.
        * exists before, (after ++ [Does signed]). now rewrite <- app_assoc.
        * exists later, []. now rewrite entries_extend, app_length.
  Qed.

  Lemma deed_was_accepted ledger position signed :
    reachable dialect ledger -> In (position, signed) (deeds ledger) ->
    exists previous,
      position = S previous /\ nth_error (entries ledger) previous = Some (Does signed) /\
      accepts (rewound dialect ledger previous) (Does signed) = true.
  Proof.
    intros (roster & history & _ & ->).
    destruct (deeds_extend history (founded roster)) as (more & -> & placed).
    intros (before & after & -> & -> & accepted)%placed. exists (length before).
    rewrite rewound_history, entries_extend. cbn [founded entries app].
    now rewrite nth_error_app2, firstn_app, Nat.sub_diag, firstn_all, app_nil_r.
  Qed.

  Lemma on_record_starts ledger mark :
    on_record ledger mark = true -> exists unseen, entries ledger = seen mark ++ unseen.
  Proof.
    intros [_ start%decided_true]%andb_true_iff. eexists. rewrite <- start. symmetry.
    apply firstn_skipn.
  Qed.

  Lemma marked_history roster history mark :
    let ledger := extend (founded roster) history in
    on_record ledger mark = true ->
    rewound dialect ledger (length (seen mark)) = extend (founded roster) (seen mark).
  Proof.
    intros ledger [_ start%decided_true]%andb_true_iff. unfold ledger in *.
    rewrite entries_extend in start. rewrite rewound_history. f_equal. exact start.
  Qed.

  Lemma reachable_well_formed ledger :
    reachable dialect ledger -> well_formed (current ledger) = true.
  Proof. intros (roster & history & ? & ->). now apply history_keeps. Qed.

  Lemma agreed_is_remembered ledger :
    reachable dialect ledger -> incl (agreed ledger) (ever_agreed ledger).
  Proof.
    intros (roster & history & _ & ->). apply extend_keeps; [| apply incl_refl].
    intros ledger entry so_far. unfold History.append.
    destruct (if accepts _ _ then _ else _); fields; try destruct (Proposal.change _);
      auto with datatypes.
  Qed.

  Lemma acts_means {T} ledger agent (signed : Signed T) :
    acts ledger agent signed = true ->
    system signed = Roster.system (current ledger) /\
    In (agent, key signed) (members (current ledger)) /\
    ~ In (key signed) (revoked (current ledger)).
  Proof. unfold acts, vouches. intros. now read_out. Qed.
End Histories.
