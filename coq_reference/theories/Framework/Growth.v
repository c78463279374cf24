(** How configurations may change: history is never undone. *)

From JustAct Require Import Framework.Ontology.

(** Every statement and every enacted action is kept. The agreements may change freely. *)
Definition growing {C A M} `{Config C A M} (before after : C) : Prop :=
  (forall message, stated before message -> stated after message) /\
  (forall action, enacted before action -> enacted after action).
