"""Samples for the audit's rules: Amy asks Bob, and either may keep what he answers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from justact_spec._samples.choices import Make, Sample, one_of
from justact_spec._samples.of_ledger import AGREE, BREAK_GLASS, ENACT, ENACTED, by
from justact_spec.framework.ontology import F, M
from justact_spec.ledger.accesses import SKEW, Request
from justact_spec.ledger.conduct import Claim, Journal, Trace
from justact_spec.ledger.entries import Entry, Mark
from justact_spec.ledger.receipts import Receipt
from justact_spec.ledger.signatures import Signed

SignedReceipt: TypeAlias = Signed[Receipt[M, F]]
Traces: TypeAlias = Sequence[Trace[M, F]]
Entries: TypeAlias = tuple[Entry[M, F], ...]


def answer(asked: Mark[str, str], mark: Mark[str, str]) -> Receipt[str, str]:
    return Receipt(by("amy", Request("amy", "bob", 0, "reads", 2, asked)), mark, "bytes")


EARLY, LATE = replace(ENACTED, seen=(AGREE,)), replace(ENACTED, time=SKEW + 1)
REFUSAL = replace(answer(ENACTED, ENACTED), contents=None)
RECEIPTS = (answer(EARLY, EARLY), answer(ENACTED, ENACTED), answer(ENACTED, LATE), REFUSAL)
JOURNALS: tuple[Journal[str, str], ...] = (
    Journal("amy", (AGREE, ENACT), (replace(by("bob", REFUSAL), system="elsewhere"),)),
    Journal("amy", (AGREE, BREAK_GLASS)),
)


def trace(make: Make) -> Trace[str, str]:
    return by("amy", one_of(make, *JOURNALS))


SAMPLES: dict[Any, Sample] = {
    Receipt: lambda make: one_of(make, *RECEIPTS),
    SignedReceipt: lambda make: by("bob", one_of(make, *RECEIPTS)),
    Claim: lambda make: one_of(make, REFUSAL, *JOURNALS),
    Trace: trace,
    Traces: lambda make: (trace(make),),
    Entries: lambda make: one_of(make, (AGREE, ENACT), ()),
}
