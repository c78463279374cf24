"""The table of theorems in docs/theorems.md, made from the registry."""

from justact_proofs.registry import ENTRIES, Entry, bound_of

START, END = "<!-- Written by `make docs` from the registry. -->", "<!-- End of the table. -->"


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


def refreshed(page: str) -> str:
    """The page with a current table between its two markers."""
    before, _, rest = page.partition(START)
    if END not in rest:
        raise ValueError(f"the page needs the line {START} and, below it, {END}")
    headings = ["Theorem", "Claim", "Tested on", "Confirmed by CrossHair", "Mutants", "Coq"]
    rows = [headings, ["---"] * len(headings), *map(_row, ENTRIES)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"{before}{START}\n\n{table}\n\n{END}{rest.partition(END)[2]}"
