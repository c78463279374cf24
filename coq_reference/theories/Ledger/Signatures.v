(** Signatures and hashes, as symbols. A forgery is a signature with the wrong key. *)

From JustAct.Support Require Import Prelude Tokens.

Definition Key := Token.
Definition SystemId := Token.

(** The holder of [key] claims [content], in one system. *)
Record Signed (T : Type) := { key : Key; system : SystemId; content : T }.
Arguments key {T}.
Arguments system {T}.
Arguments content {T}.

#[global] Instance signed_equality {T} `{Equality T} : Equality (Signed T).
Proof. compare_parts. Defined.
