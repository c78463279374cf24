"""The comments that lint obeys: `lint: ignore`, `lint: ignore-file` and `lint: given`."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from justact.authoring.lint.findings import CODES, File, Finding
from justact.errors import InputError
from justact.slick.reader import parse_pattern
from justact.slick.source import clipped
from justact.slick.tokens import Token
from justact_spec.slick.syntax import Atom

_DIRECTIVE = re.compile(r"/[/*]\s*lint:\s*(\S*)(.*)", re.DOTALL)
_REASON = re.compile(r"\s--(?:\s|$)")
_SPACES = re.compile(r"[^\S\n]*")
_USAGE = "Write `lint: ignore CODE`, `lint: ignore-file CODE` or `lint: given PATTERN`."
_ALL = [None]
_NEED_ALL_FILES = ("underivable", "unread", "near-miss", "comparison")
_NEVER_UNUSED = ("idle-error", "unused-ignore")
"""A statement needs the first when it is linted without its agreement."""


class Directives:
    """What the comments of one file ask for, and what is wrong with them."""

    def __init__(self, file: File) -> None:
        self.given: list[Atom] = []
        self.problems: list[Finding] = []
        self._file = file
        self._stops = [sentence.code[-1].offset for sentence in file.sentences]
        self._ignored: dict[int | None, list[tuple[Token, str | None]]] = {}
        self._used: set[tuple[Token, str | None]] = set()
        self._owners = dict(self._find_owners())
        for comment in file.comments:
            if parts := _DIRECTIVE.fullmatch(comment.text.removesuffix("*/")):
                self._obey(comment, parts[1], _REASON.split(parts[2], maxsplit=1)[0])

    def _find_owners(self) -> Iterator[tuple[int, int]]:
        """A comment belongs to the sentence whose full stop it follows on the same line, or else
        to the one that it stands in or before. Formatting keeps that.
        """
        last_follower = 0
        for comment in self._file.comments:
            number = bisect_left(self._stops, comment.offset)
            follows = False
            if number:
                start = max(self._stops[number - 1] + 1, last_follower)
                follows = bool(_SPACES.fullmatch(self._file.source.text, start, comment.offset))
            if follows:
                last_follower = comment.offset + len(comment.text)
            yield comment.offset, number - follows

    def _obey(self, comment: Token, verb: str, rest: str) -> None:
        if verb == "given":
            try:
                self.given.append(parse_pattern(rest))
            except InputError:
                fix = "Give one pattern, such as `lint: given _ controls _`."
                self._problem(comment, "no pattern can be read after `given`", fix)
        elif verb in ("ignore", "ignore-file"):
            codes = rest.replace(",", " ").split()
            owner = self._owners[comment.offset] if verb == "ignore" else None
            self._ignored.setdefault(owner, []).extend((comment, code) for code in codes or _ALL)
            if unknown := [code for code in codes if code not in CODES]:
                fix = f"The codes are {', '.join(CODES)}. A reason goes after ` -- `."
                self._problem(comment, f"`{clipped(unknown[0])}` is not a code", fix)
        else:
            self._problem(comment, f"lint does not know `{clipped(verb)}`", _USAGE)

    def _problem(self, comment: Token, message: str, fix: str) -> None:
        place = (self._file, comment.offset, len(comment.text))
        self.problems.append(Finding(*place, "bad-comment", message, fix))

    def silence(self, finding: Finding) -> bool:
        number = self._owners.get(finding.offset, bisect_left(self._stops, finding.offset))
        ignores = (each for owner in (None, number) for each in self._ignored.get(owner, ()))
        silencing = [each for each in ignores if each[1] in (None, finding.code)]
        self._used.update(silencing)
        return bool(silencing)

    def unused(self, complete: bool) -> Iterator[Finding]:
        """The ignores that `silence` had no use for, of codes that were looked for."""
        judged = {None, *CODES} - {*_NEVER_UNUSED, *(() if complete else _NEED_ALL_FILES)}
        excused = {
            owner
            for owner, ignores in self._ignored.items()
            if any(code == "unused-ignore" for _, code in ignores)
        }
        for owner, ignores in self._ignored.items():
            for comment, code in ignores if excused.isdisjoint((None, owner)) else ():
                if code in judged and (comment, code) not in self._used:
                    place = (self._file, comment.offset, len(comment.text))
                    message = f"there is no {f'`{code}`' if code else 'finding'} to silence here"
                    fix = "Remove or move it. If other files need it, ignore `unused-ignore` too."
                    yield Finding(*place, "unused-ignore", message, fix)
