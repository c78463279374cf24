(** The words in which the theorems speak of a policy's meaning.

    Nothing here searches, counts or loops, and sets of facts may be infinite. The theorems tie
    the program [Semantics.model] to these definitions. *)

From JustAct Require Import Support.Prelude Slick.Syntax Slick.Matching Slick.Values.
From JustAct Require Import Slick.Comparisons Slick.Semantics.

Definition Facts := Fact -> Prop.

Definition subset (small large : Facts) : Prop := forall fact, small fact -> large fact.

Definition listed (facts : list Fact) : Facts := fun fact => In fact facts.

(** Under a binding, an atom stands for a fact. *)
Inductive stands_for (binding : Binding) : Atom -> Fact -> Prop :=
| const_stands text : stands_for binding (Const text) (Word text)
| var_stands name fact : binding name = Some fact -> stands_for binding (Var name) fact
| wildcard_stands fact : stands_for binding Wildcard fact
| tuple_stands atoms facts :
    Forall2 (stands_for binding) atoms facts -> stands_for binding (Tuple atoms) (Node facts).

(** A condition holds, given which facts are true and which are false. A fact may be neither,
    and so may a comparison, which then holds only in a [hopeful] reading. *)
Definition condition_holds (now : Moment) (hopeful : bool) (true_facts false_facts : Facts)
    (binding : Binding) (literal : Literal) : Prop :=
  match cond literal with
  | Holds atom =>
      exists fact, stands_for binding atom fact /\
                   if positive literal then true_facts fact else false_facts fact
  | Compare _ _ _ => positive literal = true /\ passes (cond literal) binding now hopeful = true
  | check => check_holds check binding = positive literal
  end.

(** The fact is the head of an instance of the rule whose conditions all hold. *)
Definition concludes (now : Moment) (hopeful : bool) (true_facts false_facts : Facts)
    (rule : Rule) (fact : Fact) : Prop :=
  exists binding,
    stands_for binding (head rule) fact /\
    forall literal, In literal (body rule) ->
      condition_holds now hopeful true_facts false_facts binding literal.

(** Some rule of the policy concludes the fact. *)
Definition follows (policy : Policy) (now : Moment) (hopeful : bool)
    (true_facts false_facts : Facts) : Facts :=
  fun fact => exists rule, In rule policy /\ concludes now hopeful true_facts false_facts rule fact.

Definition true_in (meaning : Model) : Facts := listed (trues meaning).

Definition false_in (meaning : Model) : Facts :=
  fun fact => ~ In fact (trues meaning) /\ ~ In fact (unknowns meaning).

(** The least set that an operator cannot enlarge. *)
Definition least (operator : Facts -> Facts) : Facts :=
  fun fact => forall closed, subset (operator closed) closed -> closed fact.

(** Γ(S): the least model in which [not a] holds when [a] is not in S. *)
Definition Gamma (policy : Policy) (now : Moment) (hopeful : bool) (assumed : Facts) : Facts :=
  least (fun derived => follows policy now hopeful derived (fun fact => ~ assumed fact)).

Definition everything : Facts := fun _ => True.

(** The truths of the well-founded model: the least fixpoint of Γ applied twice. The inner Γ
    over-estimates, so there an unknown comparison holds. *)
Definition well_founded_truths (policy : Policy) (now : Moment) : Facts :=
  least (fun assumed => Gamma policy now false (Gamma policy now true assumed)).

Definition says (agent fact : Fact) : Fact := Node [agent; Word "says"; fact].

(** From any [Sayer says (Agent says Fact)], the rules derive [error] without the help of
    negation. This is a property of the rules, whatever is true and whenever. *)
Definition forbids_nested_says (policy : Policy) : Prop :=
  forall now sayer agent fact (derived : Facts),
    derived (says sayer (says agent fact)) ->
    subset (follows policy now false derived (fun _ => False)) derived ->
    derived (Word "error").
