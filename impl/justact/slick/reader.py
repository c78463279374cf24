"""From text to a safe policy, or to an error that says where, what and what to do."""

import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import NamedTuple, cast

from justact.errors import InputError
from justact.slick.characters import SPACES
from justact.slick.fast_facts import NestedFacts, flat_facts
from justact.slick.garbage_collector import CollectorPaused
from justact.slick.sentences import MASKED_DOT, Fault, Leaves, Sentence, make, split, terms_at
from justact.slick.source import Diagnostic, Source, clean, clipped, fault
from justact.slick.tokens import IN_A_WORD, MARKS, MAX_NESTING, WORD, passages
from justact_spec.slick.syntax import Atom, Fact, Policy, Rule

MAX_RULE_TOKENS = 2_000_000
"""In all rules with conditions. Each head counts with its own copy of them."""

MAX_WARNINGS = 20
_SHORT_SENTENCE = 4
_PASSAGE = 500
_NOT_A_LINE_END = re.compile("[^\n]")
_IN_A_WORD = re.compile(IN_A_WORD)
_SHOUTED_KEYWORDS = ("AND", "IF", "NOT")


class Reading(NamedTuple):
    """A policy, the line on which each of its rules starts, and warnings."""

    policy: Policy
    lines: tuple[int, ...]
    warnings: tuple[Diagnostic, ...]


def parse(text: str, name: str = "<text>") -> Policy:
    """The rules of a Slick text. Raises `InputError` if the text is not a safe policy."""
    return parse_among(text, name, NestedFacts())


def parse_among(text: str, name: str, seen: NestedFacts) -> Policy:
    """`parse`, for one of many texts that speak of the same things, and so share `seen`."""
    rules: list[Rule] = []
    with CollectorPaused():
        for _, sentence_rules in _Reader(text, name).sentences(seen):
            rules += sentence_rules
    return tuple(rules)


def read(text: str, name: str = "<text>", claims: bool = False) -> Reading:
    """Like `parse`, with what people need besides. `claims` may have more wildcards than rules."""
    reader = _Reader(text, name, claims)
    rules: list[Rule] = []
    lines: list[int] = []
    line = 1
    with CollectorPaused():
        for sentence, sentence_rules in reader.sentences(NestedFacts()):
            first_line = line
            if "\n" in sentence:
                line += sentence.count("\n")
                first_line = line - sentence.lstrip(SPACES).count("\n")
            for rule in sentence_rules:
                rules.append(rule)
                lines.append(first_line)
    return Reading(tuple(rules), tuple(lines), tuple(sorted(reader.warnings)))


def parse_pattern(text: str, name: str = "<pattern>") -> Atom:
    """One atom, which may have variables and wildcards. A final full stop is optional."""
    return _Reader(text, name).single_atom(ground=False)


def parse_fact(text: str, name: str = "<fact>") -> Fact:
    """One fact. A final full stop is optional."""
    return cast("Fact", _Reader(text, name).single_atom(ground=True))


def parse_question(text: str, name: str = "<fact>") -> Atom:
    """One fact, in which `_` may stand for anything."""
    return _Reader(text, name).single_atom(ground=True, wildcards=True)


def _too_large() -> Fault:
    message = f"the policy is too large: its rules may have {MAX_RULE_TOKENS:,} tokens in all"
    return Fault(0, message, "Conditions count once for each of their heads.")


def _one_fact(tokens: list[str], leaves: Leaves) -> "Atom | None":
    terms, stop, unclosed = terms_at(tokens, 0, leaves)
    if terms and tokens[stop] == "." and unclosed is None and leaves.holes.isdisjoint(tokens):
        return tuple(terms) if len(terms) > 1 else terms[0]
    return None


class _Reader:
    def __init__(self, text: str, name: str, claims: bool = False) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a Slick text is a str, not {type(text).__name__}")
        self.source: Source = clean(text, name)
        self.warnings: list[Diagnostic] = []
        self.code = self._without_comments()
        self._leaves = Leaves()
        self._rule_tokens = 0
        self._claims = claims

    def _warn(self, offset: int, length: int, message: str, hint: str) -> None:
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(Diagnostic(offset, length, message, hint))

    def _error(self, offset: int, length: int, message: str, hint: str) -> InputError:
        return fault(self.source, offset, length, message, hint)

    def _without_comments(self) -> str:
        """The text with comments blanked and quoted dots masked. Every offset stays."""
        text = self.source.text
        if '"' not in text and "/" not in text:
            return text
        code, done = StringIO(), 0
        for start, end, depth, left_open in passages(text):
            passage = text[start:end]
            if passage[0] != '"':
                if depth or (start > done and _IN_A_WORD.match(text, start - 1)):
                    self._check_comment(start, done, depth, left_open)
                passage = (
                    _NOT_A_LINE_END.sub(" ", passage) if "\n" in passage else " " * len(passage)
                )
            elif "." in passage:
                passage = passage.replace(".", MASKED_DOT)
            else:
                continue
            code.write(text[done:start] + passage)
            done = end
        return code.getvalue() + text[done:]

    def _check_comment(self, start: int, previous_end: int, depth: int, left_open: bool) -> None:
        if depth > MAX_NESTING:
            message = f"comments are nested more than {MAX_NESTING} deep"
            raise self._error(start, 2, message, "Close each `/*` with `*/`.")
        if left_open:
            message = "this comment is never closed, so it runs to the end of the text"
            self._warn(start, 2, message, "Close it with `*/`.")
        elif start > previous_end and _IN_A_WORD.match(self.source.text, start - 1):
            hint = "Put a space before the comment, or quote the whole word."
            self._warn(start, 2, "a comment starts inside this word", hint)

    def sentences(self, seen: NestedFacts) -> Iterator[tuple[str, Policy]]:
        """The text and the rules of each sentence."""
        code, start, last = self.code, 0, self.code.rfind(".")
        # Millions of sentences fit in a file only if they are very short, and so often the same.
        short: dict[str, Policy] = {}
        while start <= last:
            passage = code[start : code.find(".", min(start + _PASSAGE, last))]
            texts = passage.split(".")
            flat = flat_facts(passage, texts)
            for text in texts:
                if flat:
                    rules = next(flat)
                elif len(text) >= _SHORT_SENTENCE:
                    rules = seen.rules(text) or self._rules(start, text)
                elif (known := short.get(text)) is not None:
                    rules = known
                else:
                    rules = short[text] = self._rules(start, text)
                yield text, rules
                start += len(text) + 1
        if rest := code[start:].rstrip(SPACES):
            self._rules(start, rest, finished=False)
            message = "the last rule has no full stop"
            raise self._error(start + len(rest), 1, message, "End every rule with `.`")

    def _rules(self, offset: int, text: str, finished: bool = True) -> Policy:
        tokens, leaves = split(text), self._leaves
        try:
            # One fact needs none of the rest, and may be of any length.
            may_be_fact = len(tokens) > MAX_RULE_TOKENS or "if" not in tokens
            if may_be_fact and (fact := _one_fact(tokens, leaves)) is not None:
                return (make(Rule, (fact, ())),)
            if len(tokens) > MAX_RULE_TOKENS:
                raise _too_large()
            sentence = Sentence(tokens, leaves)
            heads = sentence.heads()
            turn = sentence.at
            body = sentence.body()
            if finished:
                sentence.check_safety(self._claims)
            if body:
                self._rule_tokens += turn + max(1, len(heads)) * (len(tokens) - turn)
                if self._rule_tokens > MAX_RULE_TOKENS:
                    raise _too_large()
        except Fault as slip:
            place = self._place(offset, text, tokens, slip.index)
            raise self._error(*place, slip.message, slip.hint) from None
        if body and (self._claims or len(self.warnings) < MAX_WARNINGS):
            self._warn_of_oddities(offset, text, tokens, turn)
        return tuple([make(Rule, (head, body)) for head in heads])

    def _warn_of_oddities(self, offset: int, text: str, tokens: list[str], turn: int) -> None:
        """Warns of what is allowed in a rule but rarely meant."""
        if not turn:
            place, hint = self._place(offset, text, tokens, 0), "To forbid: `error if ...`"
            if self._claims:
                raise self._error(*place, "this claim has no head, so it claims nothing", hint)
            self._warn(*place, "this rule has no head, so it concludes nothing", hint)
        for word in _SHOUTED_KEYWORDS:
            if word in tokens:
                place = self._place(offset, text, tokens, tokens.index(word))
                hint = f"Keywords are in lower case: `{word.lower()}`."
                self._warn(*place, f"{word} is a variable here", hint)

    def _place(self, offset: int, text: str, tokens: list[str], index: int) -> tuple[int, int]:
        """The offset and length of a token. The parser may have taken a `!` off its front."""
        word = next(islice(WORD.finditer(text), index, None), None)
        end = word.end() if word else len(text) + 1
        return offset + end - len(tokens[index]), len(tokens[index])

    def single_atom(self, ground: bool, wildcards: bool = False) -> Atom:
        text, _, rest = self.code.partition(".")
        if rest.strip(SPACES):
            hint = 'Give one fact. A constant with a dot needs quotes: `"a.b"`.'
            raise self._error(len(text), 1, "the text goes on after this full stop", hint)
        sentence = Sentence(tokens := split(text), self._leaves)
        try:
            if tokens == ["."]:
                raise Fault(0, "the text is empty", "Give a fact, such as `amy reads data`.")
            atom = sentence.atom("a fact")
            if (token := tokens[sentence.at]) != ".":
                hint = (
                    f'Give one fact. For a constant, write `"{token}"`.' if token in MARKS else ""
                )
                raise sentence.unexpected("the end of the fact", hint)
            for index, token in enumerate(tokens):
                if ground and token in self._leaves.holes and not (wildcards and token == "_"):
                    name = clipped(token)
                    hint = f'A fact has no variables. For a constant, write `"{name}"`.'
                    raise Fault(index, f"{name} is not a constant", hint)
        except Fault as slip:
            place = self._place(0, text, tokens, slip.index)
            raise self._error(*place, slip.message, slip.hint) from None
        return atom
