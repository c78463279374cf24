"""The table that `make prove` prints, and the problems that make it fail."""

import shutil
import sys
import time
from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest
from textwrap import indent

from justact_proofs.mutate.mutants import Mutant
from justact_proofs.registry import HARNESSES, Entry, bound_of
from justact_proofs.worker import Outcome

_HEADINGS = ("theorem", "tried on", "cases", "premise", "mutants", "Coq", "CrossHair")
_NUMERIC = ("cases", "premise", "mutants")
_SYMBOLIC = {"held": "confirmed", "refuted": "REFUTED", "failed": "NOT CONFIRMED"}


def _merged(one: Outcome, other: Outcome) -> Outcome:
    """Of two parts of one check."""
    if one.status != "held" or other.status != "held":
        return max(one, other, key=lambda o: ["held", "failed", "refuted"].index(o.status))
    tallies = {name: dict(tally) for name, tally in one.tallies.items()}
    for name, tally in other.tallies.items():
        tallies[name] = {key: n + tallies.get(name, {}).get(key, 0) for key, n in tally.items()}
    return Outcome(one.check, "held", "", tallies, one.seconds + other.seconds)


class Progress:
    """One line, rewritten on a terminal. A log gets a line now and then, and each failure."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._started = self._logged = time.monotonic()

    def advance(self, what: str, as_wanted: bool = True) -> None:
        self._done, now = self._done + 1, time.monotonic()
        verdict = "" if as_wanted else "FAILED "
        line = f"[{self._done}/{self._total}, {now - self._started:.0f} s] {verdict}{what}"
        stays = not as_wanted or self._done == self._total
        if sys.stderr.isatty():
            line = line if stays else line[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{line}", end="\n" * stays, file=sys.stderr, flush=True)
        elif stays or self._done == 1 or now - self._logged >= 5:
            self._logged = now
            print(line, file=sys.stderr, flush=True)


class Results:
    def __init__(self) -> None:
        self.on_real_code: dict[str, Outcome] = {}
        self.on_mutants: dict[tuple[Mutant, str], Outcome] = {}

    def add(self, mutant: Mutant | None, outcome: Outcome) -> None:
        if mutant is not None:
            self.on_mutants[mutant, outcome.check] = outcome
        elif (other := self.on_real_code.get(outcome.check)) is not None:
            self.on_real_code[outcome.check] = _merged(other, outcome)
        else:
            self.on_real_code[outcome.check] = outcome

    def times(self) -> list[str]:
        """CPU-seconds, the most first."""
        costs = [(o.seconds, check) for check, o in self.on_real_code.items()]
        costs += [(o.seconds, f"{c} on '{m.fault}'") for (m, c), o in self.on_mutants.items()]
        return [f"{seconds:6.1f}  {what}" for seconds, what in sorted(costs, reverse=True)]

    def caught(self, mutants: Collection[Mutant]) -> int:
        """How many of these were run, and caught by each check that ran on them."""
        missed = {m for (m, _), outcome in self.on_mutants.items() if outcome.status != "refuted"}
        return len({m for m, _ in self.on_mutants if m in mutants} - missed)

    def problems(self) -> list[str]:
        found = [
            f"{check} {'has a counterexample' if outcome.status == 'refuted' else 'failed'}:\n"
            + indent(outcome.detail.rstrip(), "  ")
            for check, outcome in sorted(self.on_real_code.items())
            if outcome.status != "held"
        ]
        return found + sorted(
            f"{check} did not catch the mutant '{mutant.fault}'\n{indent(outcome.detail, '  ')}"
            for (mutant, check), outcome in self.on_mutants.items()
            if outcome.status != "refuted"
        )

    def _trial(self, entry: Entry, check: str) -> list[str]:
        outcome = self.on_real_code[check]
        label = entry.label(check)
        if outcome.status != "held":
            return [label, outcome.status.upper(), ""]
        tally = outcome.tallies[entry.name]
        share = f"{tally['premise_true'] / tally['cases']:.0%}" if tally["has_premise"] else "none"
        return [label, f"{tally['cases']:,}", share]

    def _rows(self, entry: Entry, proved: Collection[str] | None) -> Iterator[list[str]]:
        trials = [self._trial(entry, check) for check in entry.properties + entry.machines]
        symbolic = [
            f"{_SYMBOLIC[self.on_real_code[harness.__name__].status]}: {bound_of(harness)}"
            + (f" ({harness.__name__})" if len(entry.harnesses) > 1 else "")
            for harness in entry.harnesses
        ] or [f"out of reach: {entry.out_of_reach}"]
        coq = "not run" if proved is None else "proved" if entry.name in proved else "MISSING"
        once = [
            entry.name,
            f"{self.caught(entry.mutants)}/{len(entry.mutants)}",
            coq if entry.in_coq else "-",
        ]
        for trial, harness in zip_longest(trials, symbolic):
            yield [once[0], *(trial or [""] * 3), *once[1:], harness or ""]
            once = [""] * 3

    def table(self, entries: Sequence[Entry], proved: Collection[str] | None) -> str:
        rows = [list(_HEADINGS), *(row for entry in entries for row in self._rows(entry, proved))]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        return "\n".join(
            "  ".join(
                cell.rjust(width) if heading in _NUMERIC else cell.ljust(width)
                for cell, width, heading in zip(row, widths, _HEADINGS, strict=True)
            ).rstrip()
            for row in rows
        )

    def summary(self) -> str:
        outcomes = self.on_real_code
        cases = sum(t["cases"] for outcome in outcomes.values() for t in outcome.tallies.values())
        harnesses = [outcome.status for check, outcome in outcomes.items() if check in HARNESSES]
        mutants = {mutant for mutant, _ in self.on_mutants}
        seconds = sum(o.seconds for o in [*outcomes.values(), *self.on_mutants.values()])
        return (
            f"{cases:,} cases tried, {harnesses.count('held')} of {len(harnesses)} harnesses "
            f"confirmed over all paths, {self.caught(mutants)} of {len(mutants)} mutants caught, "
            f"in {seconds:.0f} CPU-seconds"
        )
