(** Safety: which rules may stand in a policy. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees.

(** The constants, variables and wildcards of an atom, from left to right. *)
Fixpoint leaves (atom : Atom) : list Atom :=
  match atom with
  | Tuple parts => flat_map leaves parts
  | leaf => [leaf]
  end.

Definition has_var (variable : string) (atom : Atom) : Prop := In (Var variable) (leaves atom).

(** The atoms that a body needs to be true, or else those that it needs to be false. *)
Definition truth_atoms (body : list Literal) (sign : bool) : list Atom :=
  flat_map (fun literal =>
    match cond literal with
    | Holds atom => if Bool.eqb (positive literal) sign then [atom] else []
    | _ => []
    end) body.

(** The atoms that a body compares: with [same] or [diff], or by their values. *)
Definition check_atoms (body : list Literal) : list Atom :=
  flat_map (fun literal =>
    match cond literal with
    | Holds _ => []
    | Same atoms | Diff atoms => atoms
    | Compare _ _ _ => operand_atoms (cond literal)
    end) body.

(** The comparisons that a body needs to hold, or else those after [not]. *)
Definition comparisons (body : list Literal) (sign : bool) : list Cond :=
  flat_map (fun literal =>
    match cond literal with
    | Compare _ _ _ => if Bool.eqb (positive literal) sign then [cond literal] else []
    | _ => []
    end) body.

(** Each variable of the head, a negated condition or a check occurs in a positive condition.
    Nothing gives a wildcard a value, so none may stand in the head, a negated condition or a
    comparison. No comparison is negated. *)
Definition safe (rule : Rule) : Prop :=
  let binders := truth_atoms (body rule) true in
  let made := leaves (Tuple (head rule :: truth_atoms (body rule) false)) in
  let compared := leaves (Tuple (check_atoms (body rule))) in
  let valued := leaves (Tuple (flat_map operand_atoms (comparisons (body rule) true))) in
  (forall variable, In (Var variable) (made ++ compared) ->
     exists atom, In atom binders /\ has_var variable atom) /\
  ~ In Wildcard made /\
  ~ In Wildcard valued /\
  comparisons (body rule) false = [].

(** The rule that makes a fact true unconditionally. *)
Definition fact_rule (fact : Fact) : Rule := {| head := as_atom fact; body := [] |}.

Lemma fact_leaves fact leaf : In leaf (leaves (as_atom fact)) -> exists text, leaf = Const text.
Proof.
  induction fact as [text | parts IH]; simpl.
  - intros [<- | []]; eauto.
  - induction IH; simpl; rewrite ?in_app_iff; tauto.
Qed.

(** A fact's rule, with the proof that it may be added to any policy. *)
Definition safe_fact (fact : Fact) : {rule | safe rule}.
Proof.
  exists (fact_rule fact). unfold safe; simpl; rewrite !app_nil_r.
  repeat split; [intros variable hole | intros hole | easy]; apply fact_leaves in hole as [? [=]].
Defined.
