(** A holder's signed answer to a request, in edition 2. Reader and holder both keep it. *)

From JustAct.Support Require Import Prelude Tokens Hashes.
From JustAct.Ledger Require Import Roster Signatures Entries History Verdicts Accesses.
From JustAct Require Framework.Ontology Runtime.Configs.

#[local] Set Implicit Arguments.
#[local] Set Maximal Implicit Insertion.

(** A fact of a register. Its holder takes it back by naming its [tag] in a withdrawal. *)
Module Consent.
  Record Consent (M F : Type) := { subject : F; fact : F; tag : Copy M }.
End Consent.
Export Consent (Consent).

(** The register that a holder went by, and the subjects whose rows it served. *)
Module Selection.
  Record Selection (M F : Type) := { register : list (Consent M F); subjects : list F }.
End Selection.
Export Selection (Selection).

(** [contents] stands for the bytes of what is served. A refusal has none. [write] is the position
    of the write that they come from. With [rows], only some rows of that are served. *)
Module Receipt.
  Record Receipt (Agent M F : Type) := {
    request : Signed (Request Agent M F);
    mark : Mark (Entry Agent M F);
    contents : option Token;
    write : option nat;
    rows : option (Selection M F);
  }.
End Receipt.
Export Receipt (Receipt).

#[local] Unset Implicit Arguments.

Section Receipts.
  Context {Agent M P F A : Type} `{Equality Agent} `{Equality M} `{Equality F}.
  Context `{Ontology.Action A Agent M} `{Configs.ComposedAction A M}.
  Variable dialect : Dialect Agent M P F A.
  Notation Receipt := (Receipt Agent M F).
  Implicit Types (ledger : Ledger Agent M F) (mark : Mark (Entry Agent M F)).

  Definition holder_of (receipt : Receipt) : Agent :=
    Request.holder (content (Receipt.request receipt)).

  (** The ledger as it was at the position that a signer gives. *)
  Definition at_mark ledger mark : Ledger Agent M F := rewound dialect ledger (length (seen mark)).

  (** It is the holder's word about this ledger. A later revocation does not undo that. *)
  Definition attested ledger (receipt : Signed Receipt) : bool :=
    let mark := Receipt.mark (content receipt) in
    on_record ledger mark && vouches (at_mark ledger mark) (holder_of (content receipt)) receipt.

  (** The contents are the holder's write of the asset that was asked for, which was let through. *)
  Definition faithful ledger (receipt : Receipt) : bool :=
    let holder := holder_of receipt in
    let whole := if Receipt.rows receipt then false else true in
    match Receipt.write receipt with
    | None =>
        whole && existsb (fun '(_, old) => (edition old == 1) && member old holder) (rosters ledger)
    | Some position =>
        match write_at ledger position with
        | Some (Write.Build_Write writer _ effect action contents mark) =>
            (writer == holder) && (negb whole || (Some contents == Receipt.contents receipt)) &&
            (erasure dialect effect ==
             erasure dialect (Request.effect (content (Receipt.request receipt)))) &&
            allows dialect (rewound dialect ledger position) action (holder, effect) (time mark)
        | None => false
        end
    end.

  (** Each subject with each of its facts that the holder has not withdrawn. *)
  Definition registered ledger (holder : Agent) (rows : Selection M F) : list (F * F) :=
    map (fun each => (Consent.subject each, Consent.fact each))
      (filter (fun each => negb ((holder, Consent.tag each) among withdrawn ledger))
         (Selection.register rows)).

  (** Rows go only to a justified read, even under [observe], and its reader sees each subject. *)
  Definition consented ledger (receipt : Receipt) : bool :=
    let asked := content (Receipt.request receipt) in
    let now := time (Receipt.mark receipt) in
    match Receipt.rows receipt, enactment_at ledger (Request.action asked) with
    | None, _ => true
    | Some _, None => false
    | Some rows, Some signed =>
        justified dialect ledger (Request.action asked) (Request.reader asked, Request.effect asked)
          now &&
        forallb (sees dialect (bounds (current ledger)) now
                   (action_of dialect (opening (content signed))) (Request.effect asked)
                   (Request.holder asked) (registered ledger (Request.holder asked) rows))
          (Selection.subjects rows)
    end.

  (** What a holder asks of its ledger before it signs. *)
  Definition may_answer ledger (receipt : Receipt) : bool :=
    let request := Receipt.request receipt in
    let now := time (Receipt.mark receipt) in
    (Receipt.contents receipt == None) ||
    serves dialect ledger request now && timely ledger (content request) now &&
    faithful ledger receipt && consented ledger receipt.

  (** The read is justified at the position and the time that one of the two sides gives. *)
  Definition justified_at ledger (request : Request Agent M F) mark : bool :=
    justified dialect (at_mark ledger mark) (Request.action request)
      (Request.reader request, Request.effect request) (time mark).
End Receipts.
