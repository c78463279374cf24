"""What lint reads, and what it reports."""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from justact.authoring.outline import WORD_KINDS, Outline, outlines
from justact.authoring.paths import holds_claims
from justact.slick.slips import read_policy
from justact.slick.source import Source, clipped, render
from justact.slick.tokens import Token

CODES = {
    "variable-case": "a constant that differs from a variable of its rule only by case",
    "single-use": "a variable that occurs once",
    "duplicate": "a rule that repeats another",
    "underivable": "a condition that nothing can derive",
    "unread": "a conclusion that nothing reads",
    "near-miss": "a word that is almost another",
    "negation-cycle": "a cycle through `not`",
    "comparison": "a comparison whose outcome is fixed, or a value that it cannot compare",
    "idle-error": "an `error (Reason)` that nothing turns into `error`",
    "weak-guard": "an `error if ... not ...`, which any actor can disarm",
    "forgery": "an agreement that relies on `says`, and lets anyone state what another says",
    "omittable": "a restriction that comes from a statement, which an actor can leave out",
    "deadline": "a duty whose deadline is neither an instant nor a duration",
    "suspicious": "what every command warns of, such as a full stop within a word",
    "unused-ignore": "a `lint: ignore` that silences nothing",
    "bad-comment": "a `lint:` comment that lint does not understand",
}


class File:
    """A policy, with the place of everything in it. Raises `InputError` if it is no policy."""

    def __init__(self, source: Source) -> None:
        self.source, reading = read_policy(source, holds_claims(source.name))
        self.policy, self.warnings = reading.policy, reading.warnings
        self.sentences: list[Outline] = []
        self.comments: list[Token] = []
        for tokens, outline in outlines(self.source.text):
            self.sentences += [outline] if outline else []
            self.comments += [token for token in tokens if token.kind == "comment"]

    @cached_property
    def line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.source.text.split("\n")), initial=0))

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1


class Site(NamedTuple):
    """Some tokens of one sentence."""

    file: File
    sentence: Outline
    span: range

    @property
    def text(self) -> str:
        """On one line, and short enough for a message."""
        offset, length = self.sentence.place(self.span)
        return clipped(" ".join(self.file.source.text[offset : offset + min(length, 500)].split()))

    @property
    def place(self) -> str:
        line, _ = self.file.position(self.sentence.place(self.span)[0])
        return f"{self.file.source.name}:{line}"

    def at(self, index: int) -> "Site":
        return self._replace(span=range(index, index + 1))

    def constant(self, word: str) -> "Site":
        """The first place of a constant here, or all of this if a check supplied it."""
        code = self.sentence.code
        spelt = (word, f'"{word}"')
        found = (at for at in self.span if code[at].kind in WORD_KINDS and code[at].text in spelt)
        return next(map(self.at, found), self)

    def finding(self, code: str, message: str, fix: str) -> "Finding":
        return Finding(self.file, *self.sentence.place(self.span), code, message, fix)


class Finding(NamedTuple):
    """One likely mistake: its place, its code, and how to fix it."""

    file: File
    offset: int
    length: int
    code: str
    message: str
    fix: str

    def rendered(self) -> str:
        """In the form of the reader's errors, and safe to print."""
        message = f"{self.code}: {self.message}"
        return render(self.file.source, self.offset, self.length, message, self.fix)

    def as_json(self) -> dict[str, object]:
        line, column = self.file.position(self.offset)
        place = {"file": self.file.source.name, "line": line, "column": column}
        return {"code": self.code, **place, "message": self.message, "fix": self.fix}
