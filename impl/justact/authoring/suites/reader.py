"""The `.slicktest` format, version 1: a keyword and its argument on each line."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from justact.core.statements import Action, Statement
from justact.errors import InputError
from justact.slick.reader import Reading, parse_fact, parse_pattern
from justact.slick.slips import Vocabulary, read_policy, warnings_of
from justact.slick.source import Diagnostic, Source, SourceError, clipped, fault, read_source
from justact.slick.tokens import passages, tokenize
from justact.slick.values import parse_instant
from justact_spec.slick.syntax import Atom

SUFFIX = ".slicktest"
VERSION = "1"

_SETUP = ("actor", "basis", "now", "message", "states")
_ONLY_ONE = {"actor": "actor", "basis": "basis", "now": "time"}
EXCEEDS_BOUND = "exceeds-bound"
_VERDICTS = ("valid", "invalid", EXCEEDS_BOUND)
_TRUTHS = ("has", "lacks")
_PROBES = ("reachable", "unreachable")
_KEYWORDS = ("version", "test", *_SETUP, *_VERDICTS, *_TRUTHS, *_PROBES)
_AUTHOR_AND_RULES = re.compile(r'("[^"]*"|\S+(?=:\s)|[^:]*)\s*:(.*)')
"""A name such as `did:web:lab` may have colons of its own."""
_AUTHOR_AND_FILE = re.compile(r'("[^"]*"|[^=]*)\s*=(.*)')
_T = TypeVar("_T")


class Expectation(NamedTuple):
    keyword: str
    atom: "Atom | None"
    line: int
    quoted: frozenset[str] = frozenset()
    """The words in quotes, which are meant as they are."""


class Case(NamedTuple):
    """One test: an action, and what is expected of it."""

    name: str
    file: str
    line: int
    action: Action
    expectations: tuple[Expectation, ...]
    now: int | None = None


class Policies:
    """The policy files that tests name, each read once and under one name."""

    def __init__(self) -> None:
        self.readings: dict[str, Reading] = {}
        self._sources: dict[str, Source] = {}
        self._inline: list[tuple[_Line, Source, Reading]] = []

    def statement(self, author: str, path: str) -> Statement:
        identity = os.path.realpath(path)
        if identity not in self._sources:
            source, reading = read_policy(read_source(path))
            self.readings[source.name] = reading
            self._sources[identity] = source
        name, text = self._sources[identity]
        return Statement(author, text, name, rules=self.readings[name].policy)

    def stated(self, author: str, line: "_Line", rules: str) -> Statement:
        """A statement that is written at the end of a line."""
        source, reading = line.read(lambda text, name: read_policy(Source(name, text)), rules)
        self._inline.append((line, source, reading))
        # Explanations count the lines of a statement's text.
        text = "\n" * (line.number - 1) + rules
        return Statement(author, text, line.source.name, rules=reading.policy)

    def warnings(self) -> Iterator[tuple[Source, Diagnostic]]:
        """Of all that was read, taken together."""
        files = [(source, self.readings[source.name]) for source in self._sources.values()]
        read = [*files, *(each[1:] for each in self._inline)]
        known = Vocabulary([each[0].text for each in read], [each[1].policy for each in read])
        for source, reading in files:
            yield from ((source, warning) for warning in warnings_of(source, reading, known))
        for line, source, reading in self._inline:
            for warning in warnings_of(source, reading, known):
                yield line.source, line.moved(warning, source.text)


class _Line(NamedTuple):
    source: Source
    number: int
    offset: int
    text: str
    """Without its comment. The keyword starts at `offset`."""

    @property
    def keyword(self) -> str:
        return self.text.split()[0]

    @property
    def argument(self) -> str:
        return self.text.removeprefix(self.keyword).lstrip()

    def error(self, message: str, hint: str = "") -> InputError:
        return fault(self.source, self.offset, len(self.text), message, hint)

    def read(self, reader: Callable[[str, str], _T], end: str) -> _T:
        """Gives the end of the line to a Slick reader, whose errors then cite this whole line."""
        try:
            return reader(end, "")
        except SourceError as error:
            moved = self.moved(error.diagnostic, end)
            hint = (error.slip or moved).hint
            raise fault(self.source, *moved._replace(hint=hint)) from None

    def moved(self, diagnostic: Diagnostic, end: str) -> Diagnostic:
        """From its place in the end of the line to its place in the file."""
        start = self.offset + len(self.text) - len(end)
        return diagnostic._replace(offset=start + diagnostic.offset)


@dataclass
class _Draft:
    """A test so far. The lines before the first test make one that all others start from."""

    title: _Line | None = None
    actor: str | None = None
    basis: Statement | None = None
    now: int | None = None
    messages: tuple[Statement, ...] = ()
    expectations: tuple[Expectation, ...] = ()
    settled: set[str] = field(default_factory=set)


def read_suite(source: Source, policies: Policies) -> list[Case]:
    """The tests of a file. Policy files are found from its folder."""
    shared = draft = _Draft()
    cases: dict[str, Case] = {}
    for count, line in enumerate(_lines(source)):
        if line.keyword == "version":
            if count or line.argument != VERSION:
                hint = f"This justact reads `version {VERSION}`, which may only come first."
                raise line.error("this version line cannot be used", hint)
        elif line.keyword == "test":
            _finish(draft, cases)
            draft = replace(shared, title=line, settled=set())
        elif line.keyword in _SETUP:
            _set_up(draft, line, policies)
        elif draft.title is None:
            raise line.error("this expectation is in no test", "Put `test NAME` before it.")
        else:
            draft.expectations += (_expectation(line),)
    _finish(draft, cases)
    if not cases:
        raise fault(source, 0, 0, "the file has no tests", "Add `test NAME`.")
    return list(cases.values())


def named_files(source: Source) -> Iterator[tuple[str, int, int]]:
    """The path of each policy file in a clean text, with the offset and length of its line."""
    for line in _lines(source):
        parts = _AUTHOR_AND_FILE.fullmatch(line.argument)
        if parts and line.keyword in ("basis", "message"):
            yield _path(line, parts[2].strip()), line.offset, len(line.text)


def expected_fact(source: Source, offset: int) -> tuple[Atom, int, int] | None:
    """What the expectation at an offset is about, with the offset and length of its line."""
    for line in _lines(source):
        if 0 <= offset - line.offset <= len(line.text) and line.keyword in (*_TRUTHS, *_PROBES):
            return line.read(parse_pattern, line.argument), line.offset, len(line.text)
    return None


def _path(line: _Line, written: str) -> str:
    return os.path.join(os.path.dirname(line.source.name), written)


def _lines(source: Source) -> Iterator[_Line]:
    offset = 0
    for number, whole in enumerate(source.text.split("\n"), 1):
        comments = (at for at, *_ in passages(whole) if whole.startswith("//", at))
        # Only after a space, so that a path may hold `//`.
        text = whole[: next((at for at in comments if not whole[at - 1 : at].strip()), None)]
        line = _Line(source, number, offset + len(text) - len(text.lstrip()), text.strip())
        offset += len(whole) + 1
        if not line.text:
            continue
        if line.keyword not in _KEYWORDS:
            hint = f"A line of a {SUFFIX} file starts with one of: {', '.join(_KEYWORDS)}."
            raise line.error(f"`{clipped(line.keyword)}` is not a keyword of tests", hint)
        if bool(line.argument) == (line.keyword in _VERDICTS):
            wanted = "takes nothing" if line.argument else "needs something"
            raise line.error(f"`{line.keyword}` {wanted} after it")
        yield line


def _set_up(draft: _Draft, line: _Line, policies: Policies) -> None:
    if line.keyword in _ONLY_ONE:
        if line.keyword in draft.settled:
            raise line.error(
                f"an action has one {_ONLY_ONE[line.keyword]}", "Is a `test` line missing?"
            )
        draft.settled.add(line.keyword)
    if line.keyword == "actor":
        draft.actor = _name(line, line.argument)
        return
    if line.keyword == "now":
        draft.now = _instant(line)
        return
    inline = line.keyword == "states"
    parts = (_AUTHOR_AND_RULES if inline else _AUTHOR_AND_FILE).fullmatch(line.argument)
    author, rest = (parts[1].strip(), parts[2].strip()) if parts else ("", "")
    if not author or not rest:
        form = "AUTHOR: RULES" if inline else "AUTHOR=FILE"
        raise line.error(f"expected `{line.keyword} {form}`")
    author = _name(line, author)
    if inline:
        statement = policies.stated(author, line, rest)
    else:
        path = _path(line, rest)
        if not os.path.isfile(path):
            hint = "A path starts from the folder of the test file."
            raise line.error(f"there is no policy file {path}", hint)
        statement = policies.statement(author, os.path.join(".", path) if path == "-" else path)
    if line.keyword == "basis":
        draft.basis = statement
    else:
        draft.messages += (statement,)


def _instant(line: _Line) -> int:
    try:
        return parse_instant(line.argument, "now")
    except InputError as error:
        cause, _, hint = str(error).removeprefix("now: ").partition("\n")
        raise line.error(cause, hint) from None


def _name(line: _Line, text: str) -> str:
    """A mistyped name would make `lacks` and `unreachable` pass, so this is strict."""
    if len(text) > 2 and text[0] == text[-1] == '"' and text.count('"') == 2:
        return text[1:-1]
    if len(text.split()) > 1 or '"' in text or text.endswith((".", ",", ":")):
        raise line.error(f"`{clipped(text)}` is not one name", "Put it in quotes if it is.")
    return text


def _expectation(line: _Line) -> Expectation:
    if line.keyword in _VERDICTS:
        return Expectation(line.keyword, None, line.number)
    atom = line.read(parse_pattern if line.keyword in _TRUTHS else parse_fact, line.argument)
    # `has Amy reads x` would pass whoever reads it.
    tokens = list(tokenize(line.argument))
    if variables := [each.text for each in tokens if each.kind == "variable"]:
        name = clipped(variables[0])
        raise line.error(f"{name} is a variable", f'Write `_` for anything, or `"{name}"`.')
    quoted = frozenset(each.text[1:-1] for each in tokens if each.kind == "quoted")
    return Expectation(line.keyword, atom, line.number, quoted)


def _finish(draft: _Draft, cases: dict[str, Case]) -> None:
    title = draft.title
    if title is None:
        return
    if title.argument in cases:
        message = f"the test on line {cases[title.argument].line} has this name too"
        raise title.error(message, "Give each test its own name.")
    if draft.actor is None or draft.basis is None:
        wanted = "actor NAME" if draft.actor is None else "basis AUTHOR=FILE"
        hint = "Add that line here, or before the first test for all of them."
        raise title.error(f"this test has no `{wanted}`", hint)
    if not draft.expectations:
        hint = f"Add one of: {', '.join((*_VERDICTS, *_TRUTHS, *_PROBES))}."
        raise title.error("this test expects nothing", hint)
    action = Action(draft.actor, draft.basis, draft.messages)
    place = (title.source.name, title.number)
    cases[title.argument] = Case(title.argument, *place, action, draft.expectations, draft.now)
