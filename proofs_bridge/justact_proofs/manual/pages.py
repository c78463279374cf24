"""The pages of the manual that have tables made from the code."""

from collections.abc import Callable, Mapping, Sequence

from justact_proofs.manual import paper, table

START, END = "<!-- Written by `make docs` from the code. -->", "<!-- End of the table. -->"
PAGES: Mapping[str, Callable[[], list[list[list[str]]]]] = {
    "theorems.md": table.tables,
    "paper.md": paper.tables,
}


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def refreshed(name: str, page: str) -> str:
    """The page with current tables between its two markers."""
    before, _, rest = page.partition(START)
    if END not in rest:
        raise ValueError(f"{name} needs the line {START} and, below it, {END}")
    tables = "\n\n".join(map(_markdown, PAGES[name]()))
    return f"{before}{START}\n\n{tables}\n\n{END}{rest.partition(END)[2]}"
