"""Python values as terms of the translated spec."""

from dataclasses import fields, is_dataclass
from enum import Enum
from fractions import Fraction
from inspect import get_annotations
from operator import attrgetter

from justact_proofs.coq.translator.bodies import build, fit
from justact_proofs.coq.translator.types import RECORDS
from justact_proofs.strategies import disputes
from justact_spec.ledger.confidence import Addressing, Disclosure
from justact_spec.ledger.dialect import SlickDialect
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Slick

# The generic parts of the spec are run on Slick. Only the spec's callers need these casts.
PREAMBLE = """
From JustAct Require Import Python.Objects Support.Trees Support.Hashes Support.Tokens.
From JustAct.Ledger Require Import Signatures Entries Conduct.
From JustAct Require Import Slick.Syntax Runtime.Messages Runtime.Configs Ledger.Duties.
Notation Agent := Fact. Notation F := Fact. Notation M := Message. Notation N := Message.
Notation P := Policy. Notation A := Messages.Action. Notation C := (Configs.Config A M).
Notation E := (Entry Agent M F).
#[local] Instance actions : Equality A. Proof. compare_parts. Defined.
#[local] Instance does {T} `{Cast T (Deed Agent M F)} : Cast (Signed T) E | 3 :=
  fun x => x <- cast x;; Ok (Does x).
#[local] Instance withdraws : Cast _ E | 1 := fun x => Ok (Withdraws x).
#[local] Instance fulfils : Cast _ E | 1 := fun x => Ok (Fulfils x).
#[local] Instance changes : Cast _ E | 1 := fun x => Ok (Changes x).
#[local] Instance did {T} `{Cast T (Deed Agent M F)} : Cast T (Claim Agent M F) | 3 :=
  fun x => x <- cast x;; Ok (Did x).
#[local] Instance declared : Cast _ (Claim Agent M F) | 1 := fun x => Ok (Declared x).
#[local] Instance operand {T} `{Cast T Atom} : Cast T Operand | 3 :=
  fun x => x <- cast x;; Ok (Term x).
#[local] Instance operator : Cast string Operator := fun x =>
  match x with "<" => Ok Less | "<=" => Ok AtMost | ">" => Ok Greater | _ => Ok AtLeast end.
#[local] Instance update : Cast (Reconfiguration A M) (Updates.Update Agent A M) := fun x =>
  match x with
  | Enact a => Ok (Updates.Enact a) | Agree a => Ok (Updates.Agree a) | State _ => Raised
  end.
#[local] Instance language : Cast Objects.Slick.Slick _ | 1 :=
  fun x => Ok (Dialect.runnable_slick (Objects.Slick.bounds x) (Objects.Slick.now x)).
#[local] Instance stateless : Cast (Entries.Dialect Agent M P F A) unit := fun _ => Ok tt.
#[local] Instance duties_ : Equality (Duty Agent F). Proof. compare_parts. Defined.
#[local] Instance words : Equality (History.Fulfilled.Fulfilled Agent M F).
Proof. compare_parts. Defined.
#[local] Instance ledgers : Equality (History.Ledger Agent M F). Proof. compare_parts. Defined.
#[local] Instance requests : Equality (Accesses.Request.Request Agent M F).
Proof. compare_parts. Defined.
#[local] Instance consents : Equality (Receipts.Consent.Consent M F). Proof. compare_parts. Defined.
#[local] Instance selections : Equality (Receipts.Selection.Selection M F).
Proof. compare_parts. Defined.
#[local] Instance answers : Equality (Receipts.Receipt.Receipt Agent M F).
Proof. compare_parts. Defined.
#[local] Instance letters : Equality (Confidence.Disclosure.Disclosure Agent (Copy M)).
Proof. compare_parts. Defined.
#[local] Instance grounds_ : Equality (Vouching.Grounds.Grounds Agent M F).
Proof. compare_parts. Defined.
#[local] Instance vouched_ : Equality (Vouching.Vouched.Vouched Agent M F).
Proof. compare_parts. Defined.
#[local] Instance journals : Equality (Journal Agent M F). Proof. compare_parts. Defined.
#[local] Instance claims_ : Equality (Claim Agent M F). Proof. compare_parts. Defined.
#[local] Instance configs_ : Equality C. Proof. compare_parts. Defined.
#[local] Instance systems : Equality (Updates.System Agent A M). Proof. compare_parts. Defined.
#[local] Instance values_ : Equal Values.Value Values.Value := fun a b =>
  Ok ((Values.kind a == Values.kind b) && QArith_base.Qeq_bool (Values.amount a) (Values.amount b)).
#[local] Instance models : Equal Semantics.Model Semantics.Model := fun a b =>
  Ok (same_set (Semantics.trues a) (Semantics.trues b) &&
      same_set (Semantics.unknowns a) (Semantics.unknowns b) &&
      (Semantics.bound_exceeded a == Semantics.bound_exceeded b)).
#[local] Instance sets {T U} `{Cast T (list U)} : Cast T (FrozenSet U) | 8 :=
  fun x => x <- cast x;; Ok (set_of x).
Definition gives {T} `{Equal T T} (found expected : Result T) : string :=
  match found, expected with
  | Raised, _ => "raises"
  | Ok a, Ok b => match py_Eq a b with Ok true => "agrees" | _ => "differs" end
  | _, _ => "differs"
  end.
Definition addressing := Confidence.Addressing.Build_Addressing Messages.author
  (fun message => if Messages.author message == Word "amy" then Some [Word "bob"] else None).
Definition of_copies := Confidence.Addressing.Build_Addressing
  (fun copy : Copy M => Messages.author (message (content copy)))
  (fun copy => if draft (content copy) then None else Some [Word "amy"]).
"""
ADDRESSING = Addressing(attrgetter("author"), lambda m: ("bob",) if m.author == "amy" else None)
_TOKENS = {"key", "system", "salt", "nonce", "digest", "revoked"}
_UNIONS = {"Enact": "Reconfiguration A M", "Agree": "Reconfiguration A M", "Junk": "E"}
_UNIONS |= {"State": "Reconfiguration A M"}
_UNIONS |= dict.fromkeys(("StateAs", "Gossip", "Forget"), "Updates.Update Agent A M")


def text(string):
    return '"' + string.replace('"', '""') + '"'


class Terms:
    """Each compound value gets a definition of its own, once: a ledger repeats itself a lot."""

    def __init__(self):
        self.definitions, self._names, self._tokens, self._seen = [], {}, {}, {}

    def token(self, value):
        """Of a key or a salt, Coq has only a number."""
        return self._tokens.setdefault(value, len(self._tokens))

    def of(self, value):
        if isinstance(value, SlickDialect):
            return "(Ok Dialect.SlickDialect)"
        if value is ADDRESSING:
            return "(Ok addressing)"
        if value is disputes.ADDRESSING:
            return "(Ok of_copies)"
        if isinstance(value, Enum):
            return f"(Ok {type(value).__module__.rpartition('.')[2].title()}.{value.name})"
        if isinstance(value, attrgetter):
            return "(Ok (fun message => Ok (Messages.author message)))"
        if isinstance(value, Fraction):
            return f"(Ok (QArith_base.Qmake ({value.numerator}) {value.denominator}))"
        if isinstance(value, bool):
            return f"(Ok {str(value).lower()})"
        if isinstance(value, int):
            return f"(Ok ({value})%Z)"
        if isinstance(value, str):
            return f"(Ok {text(value)}%string)"
        if value is None:
            return "(Ok py_None)"
        if is_dataclass(value) or hasattr(value, "_fields"):
            if id(value) not in self._seen:
                self._seen[id(value)] = value, self._record(value)
            return self._seen[id(value)][1]
        term = "(Ok nothing)"
        for item in sorted(value, key=repr) if isinstance(value, frozenset) else reversed(value):
            term = build("item", self.of(item), term)
        return term

    def _field(self, owner, name):
        value, kind = getattr(owner, name), type(owner).__name__
        if name == "revoked":
            return tuple(map(self.token, value))
        if name == "members":
            return tuple((agent, self.token(key)) for agent, key in value)
        if name == "contents" and kind != "Message":
            return None if value is None and kind == "Receipt" else self.token(value)
        return self.token(value) if name in _TOKENS else value

    def _record(self, value):
        kind = Slick if isinstance(value, Slick) else type(value)
        names = [f.name for f in fields(kind)] if is_dataclass(kind) else get_annotations(kind)
        path = f"{kind.__module__.removeprefix('justact_spec.')}.{kind.__name__}"
        parts = [fit(self.of(self._field(value, name))) for name in names]
        term = build(f"{path.rpartition('.')[0]}.new_{kind.__name__}", *parts)
        if term not in self._names:
            self._names[term] = name = f"value{len(self._names)}"
            twin = _UNIONS.get(kind.__name__) or RECORDS.get(path, "_").replace(" T", " _")
            if kind is Disclosure and Signed in map(type, value.copies):
                twin = "Confidence.Disclosure.Disclosure Agent (Copy M)"
            self.definitions.append(f"Definition {name} := ({term} : Result ({twin})).")
        return self._names[term]
