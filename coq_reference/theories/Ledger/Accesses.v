(** When an access is justified, and when a holder serves it. *)

From Coq Require Import ZArith.
From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Duties.
From JustAct Require Framework.Ontology Framework.Effects Runtime.Configs.

#[local] Open Scope nat_scope.

(** How far two honest clocks may differ: five minutes, in nanoseconds. *)
Definition SKEW : Z := 5 * 60 * 10 ^ 9.

(** A reader asks a holder for an asset. It cites the enactment at the position [action]. *)
Module Request.
  #[local] Set Implicit Arguments.
  #[local] Set Maximal Implicit Insertion.

  Record Request (Agent M F : Type) := {
    reader : Agent;
    holder : Agent;
    nonce : Token;
    effect : F;
    action : nat;
    mark : option (Mark (Entry Agent M F));
  }.
End Request.
Export Request (Request).

Section Accesses.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation Request := (Request Agent M F).
  Implicit Types (ledger : Ledger Agent M F) (action position : nat) (now : Z).
  Implicit Types (access : Effects.Effect Agent F).

  (** The action was permitted, and had the effect. Nothing that came later is asked. *)
  Definition once_justified ledger action access : bool :=
    was_permitted dialect ledger action && had_effect dialect ledger action access.

  (** The action could be enacted again now, with this effect, and its actor has never left. Its
      duties are in order. *)
  Definition stands ledger action access now : bool :=
    match enactment_at ledger action with
    | Some signed =>
        permits dialect ledger (opening (content signed)) (Some now) &&
        grants dialect ledger (opening (content signed)) (Some now) access &&
        member_since ledger (Enactment.actor (content signed)) action &&
        negb (key signed among revoked (current ledger)) &&
        dutiful dialect ledger action (snd access) now
    | None => false
    end.

  (** In edition 2 the action must also stand. Edition 1 has one brake, under [enforce]: while
      there are no agreements, all access stops. *)
  Definition justified ledger action access now : bool :=
    once_justified ledger action access &&
    if edition (current ledger) == 2 then stands ledger action access now
    else negb (agreed ledger == []) || negb (enforcing (current ledger)).

  (** What a node lets through. In the paper's mode, any enacted action with the effect will do. *)
  Definition allows ledger action access now : bool :=
    if enforcing (current ledger) then justified ledger action access now
    else had_effect dialect ledger action access.

  (** The request bears its reader's present key. In edition 2 it was made after its action. *)
  Definition genuine ledger (request : Signed Request) : bool :=
    match Request.mark (content request) with
    | None => edition (current ledger) == 1
    | Some mark =>
        on_record ledger mark && (Request.action (content request) <=? length (seen mark))
    end &&
    acts ledger (Request.reader (content request)) request.

  (** Whether a holder hands over a piece of the asset. It asks this anew for every piece. *)
  Definition serves ledger (request : Signed Request) now : bool :=
    let asked := content request in
    genuine ledger request &&
    allows ledger (Request.action asked) (Request.reader asked, Request.effect asked) now.

  (** For the first piece, the request is dated about now, and its action no later than that. *)
  Definition timely ledger (request : Request) now : bool :=
    match Request.mark request with
    | Some mark => (Z.abs (time mark - now) <=? SKEW)%Z
    | None => true
    end &&
    match option_map (fun s => time_of (content s)) (enactment_at ledger (Request.action request))
    with
    | Some (Some enacted) => (enacted <=? now + SKEW)%Z
    | _ => true
    end.

  (** The accepted write at a position. *)
  Definition write_at ledger position : option (Write Agent F (Entry Agent M F)) :=
    hd_error (flat_map (fun '(place, signed) =>
      match content signed with
      | inl _ => []
      | inr write => if place == position then [write] else []
      end) (deeds ledger)).

  (** A write is judged at its place, and at the time that its writer gives. *)
  Definition write_justified ledger position : bool :=
    match write_at ledger position with
    | Some (Write.Build_Write writer _ effect action _ mark) =>
        justified (rewound dialect ledger position) action (writer, effect) (time mark)
    | None => false
    end.

  (** Like an action, a write can be overtaken. *)
  Definition write_lapsed ledger position : bool :=
    match write_at ledger position with
    | Some (Write.Build_Write writer _ effect action _ mark) =>
        let as_seen := rewound dialect ledger (length (seen mark)) in
        justified as_seen action (writer, effect) (time mark) &&
        negb (write_justified ledger position)
    | None => false
    end.
End Accesses.
