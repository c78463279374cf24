(** Which statements count, and the verdict on an action at its place in the ledger. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History.
From JustAct Require Import Proofs.Judgements.
From JustAct Require Framework.Ontology Framework.Effects Runtime.Configs.
Import (hints) Configs.

Section Verdicts.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation Enactment := (Enactment Agent M (Entry Agent M F)).
  Implicit Types (ledger : Ledger Agent M F) (copy : Copy M) (position : nat) (now : option Z).
  Implicit Types (access : Effects.Effect Agent F).

  (** A message is an agreement once it has been agreed. A draft, or the office's, always is. *)
  Definition is_agreement ledger copy : bool :=
    let message := message (content copy) in
    draft (content copy) || is_office ledger (author dialect message) ||
    (message among ever_agreed ledger).

  (** In edition 2 an agreement counts while it is agreed, and any other statement until its author
      withdraws it. *)
  Definition counts ledger copy : bool :=
    let message := message (content copy) in
    authentic dialect ledger copy &&
    if edition (current ledger) == 1 then true
    else if is_agreement ledger copy then message among agreed ledger
    else negb ((author dialect message, copy) among withdrawn ledger).

  Definition copies (opening : Opening Agent M) : list (Copy M) :=
    Opening.basis opening :: Opening.extra opening.

  (** The action without its signatures, as the paper has it. *)
  Definition action_of (opening : Opening Agent M) : A :=
    compose dialect (Opening.actor opening) (message (content (Opening.basis opening)))
      (map (fun copy => message (content copy)) (Opening.extra opening)).

  (** An action with a message that cannot be read is invalid, and has no effects. *)
  Definition legible ledger (opening : Opening Agent M) : bool :=
    forallb (fun copy => readable dialect (message (content copy)) (edition (current ledger)))
      (copies opening).

  (** The paper's verdict in the configuration that the ledger shows. Edition 1 takes one good copy
      of a message for all that the action carries of it. Edition 2 needs each to count. *)
  Definition permits ledger (opening : Opening Agent M) now : bool :=
    let roster := current ledger in
    let config := {|
      Configs.enacted := [];
      Configs.explicit :=
        map (fun copy => message (content copy)) (filter (counts ledger) (copies opening));
      Configs.agreed := agreed ledger;
    |} in
    legible ledger opening &&
    ((edition roster == 1) || forallb (counts ledger) (copies opening)) &&
    decided (run_permitted_to_enact (at_ dialect (bounds roster) now) config (action_of opening)).

  (** The payload has the effect, evaluated at that time. It need not be permitted. *)
  Definition grants ledger (opening : Opening Agent M) now access : bool :=
    legible ledger opening &&
    decided (run_effect_of (at_ dialect (bounds (current ledger)) now) (action_of opening) access).

  (** The accepted enactment at a position. One that commits to another's action enacts nothing. *)
  Definition enactment_at ledger position : option (Signed Enactment) :=
    hd_error (flat_map (fun '(place, signed) =>
      match content signed with
      | inl deed =>
          if (place == position) && (Enactment.actor deed == Opening.actor (opening deed))
          then [{| key := key signed; system := system signed; content := deed |}] else []
      | inr _ => []
      end) (deeds ledger)).

  (** An action's verdict uses the time that its actor signed, and so no auditor's clock. *)
  Definition time_of (enactment : Enactment) : option Z :=
    option_map time (Enactment.mark enactment).

  Definition was_permitted ledger position : bool :=
    match enactment_at ledger position with
    | Some {| content := deed |} =>
        permits (rewound dialect ledger position) (opening deed) (time_of deed)
    | None => false
    end.

  Definition had_effect ledger position access : bool :=
    match enactment_at ledger position with
    | Some {| content := deed |} =>
        grants (rewound dialect ledger position) (opening deed) (time_of deed) access
    | None => false
    end.

  (** The action is not permitted at its place, but was at the position that its actor had seen. *)
  Definition lapsed ledger position : bool :=
    match enactment_at ledger position with
    | Some {| content := Enactment.Build_Enactment _ opening (Some mark) |} =>
        permits (rewound dialect ledger (length (seen mark))) opening (Some (time mark)) &&
        negb (was_permitted ledger position)
    | _ => false
    end.
End Verdicts.
