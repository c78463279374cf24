"""The table of theorems in docs/theorems.md, made from the registry."""

from justact_proofs.registry import ENTRIES, Entry, bound_of


def _row(entry: Entry) -> list[str]:
    symbolic = [f"`{harness.__name__}`: {bound_of(harness)}" for harness in entry.harnesses]
    return [
        f"`{entry.name}`",
        entry.claim,
        ", ".join(map(entry.label, entry.properties + entry.machines)),
        "<br>".join(symbolic) or f"Out of reach: {entry.out_of_reach}",
        str(len(entry.mutants)),
        "proved" if entry.in_coq else "no",
    ]


def tables() -> list[list[list[str]]]:
    headings = ["Theorem", "Claim", "Tested on", "Confirmed by CrossHair", "Mutants", "Coq"]
    return [[headings, *map(_row, ENTRIES)]]
