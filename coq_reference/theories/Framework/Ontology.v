(** The parameters of JustAct: what a system must supply before permission means anything.

    Agents, messages [M], policies [P] and facts [F] can be any types. Actions [A] and
    configurations [C] can be any types that are instances of the classes below. No law is
    assumed of any of them, not even that they are finite or that equality can be decided. *)

From JustAct Require Import Support.Prelude.

(** A policy language, and how messages carry it. *)
Record Language (Agent M P F : Type) := {
  truth : P -> F -> Prop;
  valid : P -> Prop;
  author : M -> Agent;
  extract : list M -> P;
  affects : Agent -> F -> Prop;
}.
Arguments truth {Agent M P F}.
Arguments valid {Agent M P F}.
Arguments author {Agent M P F}.
Arguments extract {Agent M P F}.
Arguments affects {Agent M P F}.

(** One agent's deed, with the messages that are to justify it. *)
Class Action (A Agent M : Type) := {
  actor : A -> Agent;
  basis : A -> M;
  payload : A -> list M;
}.
#[global] Hint Mode Action ! - - : typeclass_instances.

(** A snapshot of the whole system. *)
Class Config (C A M : Type) := {
  stated : C -> M -> Prop;
  enacted : C -> A -> Prop;
  agreed : C -> M -> Prop;
}.
#[global] Hint Mode Config ! - - : typeclass_instances.
