(** Slick as the ledger's [Dialect]. An unsafe rule stands for any text that cannot be read. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Trees Tokens.
From JustAct.Slick Require Import Syntax Safety Semantics.
From JustAct Require Import Runtime.Messages Proofs.Lists Proofs.Decisions.
From JustAct Require Slick.Deadlines Runtime.Rows Ledger.Entries.

Definition runnable_slick (bounds : Bounds) (now : option Z) : Runnable Fact Message Policy Fact :=
  Build_Runnable _ _ _ _ (Slick bounds now)
    (fun policy fact => in_dec equal fact (eval policy bounds now))
    (fun policy => decide_valid policy bounds now) decide_affects.

Definition readable (message : Message) (edition : nat) : bool :=
  forallb (fun rule => decided (decide_safe rule)) (contents message) &&
  ((edition == 2) ||
   negb (existsb (fun rule => if comparisons (body rule) true then false else true)
           (contents message))).

Definition possible (bounds : Bounds) (now : Z) (messages : list Message) : list Fact :=
  if forallb (fun message => readable message 2) messages then
    let meaning := model (flat_map extract messages) bounds (Some now) in
    distinct (trues meaning ++ unknowns meaning)
  else [].

Definition duty (fact : Fact) (time : Z) : option (Entries.Duty.Duty Fact Fact) :=
  option_map (fun '(agent, deed, due) => Entries.Duty.Build_Duty agent deed due)
    (Deadlines.demand fact time).

Definition sees (bounds : Bounds) (now : Z) (action : Action) (effect holder : Fact)
    (register : list (Fact * Fact)) (subject : Fact) : bool :=
  match effect with
  | Node [reader; _; asset] =>
      Rows.sees bounds (Some now) action reader holder asset register subject
  | _ => false
  end.

Definition SlickDialect : Entries.Dialect Fact Message Policy Fact Action := {|
  Entries.at_ := runnable_slick;
  Entries.author := author;
  Entries.readable := readable;
  Entries.compose := Build_Action;
  Entries.possible := possible;
  Entries.duty := duty;
  Entries.erasure := Deadlines.erasure;
  Entries.sees := sees;
|}.
