(** The executable part of the model, as OCaml. Numbers stay Coq's own, so none overflows. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNativeString.
From JustAct Require Import Support.Prelude Support.Trees.
From JustAct Require Import Slick.Values Slick.Deadlines Slick.Semantics Slick.Reflection.
From JustAct Require Import Runtime.Configs Runtime.Messages Runtime.Updates Proofs.Decisions.

Definition slick_step (system : System Agent Action Message) := step author system.

Definition slick_chain (updates : list (Update Agent Action Message)) :=
  chain author initial updates.

Extraction Blacklist Bool List Nat String.

Separate Extraction
  Syntax.DEFAULT_BOUNDS model value_of demand erasure effects slick_step slick_chain
  decide_safe decide_valid_act decide_sourced decide_explicitly_sourced decide_based
  decide_permitted decide_permitted_to_enact.
