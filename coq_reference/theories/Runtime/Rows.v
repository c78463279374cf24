(** Which rows of a table a reader sees. *)

From JustAct Require Import Support.Prelude Support.Trees Runtime.Messages.
From JustAct.Slick Require Import Syntax Safety Values Semantics Reflection.

(** The fact is [A says F], for some [A] other than this author. *)
Definition said_by_another (fact : Fact) (author : Agent) : bool :=
  match fact with
  | Node [agent; verb; _] => (verb == Word "says") && negb (agent == author)
  | _ => false
  end.

(** [F if not F.] makes a fact unknown, unless another rule makes it true. *)
Definition unknown_rule (fact : Fact) : Rule :=
  {| head := as_atom fact; body := [{| positive := false; cond := Holds (as_atom fact) |}] |}.

(** Who acts, and what all but the basis's author say: true or unknown, as in the action. *)
Definition carried_over (bounds : Bounds) (now : Moment) (action : Action) : Policy :=
  let meaning := model (flat_map extract (payload action)) bounds now in
  let said := filter (fun fact => said_by_another fact (author (basis action))) in
  fact_rule (Node [Word "actor"; actor action]) ::
  map fact_rule (said (trues meaning)) ++ map unknown_rule (said (unknowns meaning)).

(** The agreement's model, given what is carried over, and that the holder says these facts. What
    is given does not count towards the bound. *)
Definition afresh (bounds : Bounds) (now : Moment) (action : Action) (holder : Agent)
    (facts : list Fact) : Model :=
  let registered := map (fun fact => fact_rule (Node [holder; Word "says"; fact])) facts in
  let given := carried_over bounds now action ++ registered in
  let room := Syntax.facts bounds + length (distinct (map head given)) in
  model (extract (basis action) ++ given)
    (Build_Bounds room (Syntax.depth bounds) (Syntax.leaves bounds)) now.

(** The subject has facts in the register, and on those [sees] is true and [error] is not. *)
Definition sees (bounds : Bounds) (now : Moment) (action : Action) (reader holder : Agent)
    (asset : Fact) (register : list (Fact * Fact)) (subject : Fact) : bool :=
  let facts := map snd (filter (fun each => fst each == subject) register) in
  let truths := trues (afresh bounds now action holder facts) in
  if facts then false
  else member truths (Node [reader; Word "sees"; subject; Word "in"; asset]) &&
       negb (member truths (Word "error")).
