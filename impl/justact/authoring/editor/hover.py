"""What stands under the cursor, and the rules that it leads to, by lint's own links."""

import os
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from justact.authoring.editor.places import Document, Places, Position, Span
from justact.authoring.editor.problems import LINKING, MAX_LINTED
from justact.authoring.lint.findings import File, Site
from justact.authoring.lint.flow import End, Flow
from justact.authoring.paths import expand
from justact.authoring.suites.reader import expected_fact, named_files
from justact.errors import InputError
from justact.slick.printer import show_atom
from justact.slick.reasoning.terms import Budget, ExhaustedError
from justact.slick.source import Source, clean, clipped
from justact.slick.tokens import Token
from justact.terminal import visible
from justact_spec.slick.syntax import Holds

MAX_PLACES = 500
_MAX_SEARCHED = 2 * MAX_LINTED
_MAX_SHOWN, _WIDEST = 10, 300
_MEANINGS = {
    "if": "starts the conditions. What stands before it is true wherever they all hold.",
    "and": "joins conditions, which must all hold, or conclusions, which all follow.",
    "not": "holds where what follows is false. If that is unknown, so is this.",
    "same": "holds where all its terms are spelt the same.",
    "=": "holds where its two sides are spelt the same.",
    "diff": "holds where every two of its terms differ.",
    "now": "is the moment at which the action is judged.",
    "wildcard": "matches anything, and something else each time.",
    "+": "adds two numbers, two durations, or an instant and a duration.",
    "operator": "compares numbers, instants or durations. Anything else leaves it unknown.",
}


class Workspace(NamedTuple):
    """The editor's folders and open documents. An open document counts instead of its file."""

    folders: Sequence[str]
    opened: Sequence[Document]


class Hover(NamedTuple):
    """What to say of a span, as plain text, and the URI and span of each place that it leads to."""

    span: Span
    text: str
    targets: Sequence[tuple[str, Span]] = ()


class _Policy(NamedTuple):
    uri: str
    places: Places
    file: File


def look_up(document: Document, position: Position, workspace: Workspace) -> Hover | None:
    """`None` between rules, in comments, and in a text that cannot be read."""
    try:
        return (_in_tests if document.is_test else _in_policy)(document, position, workspace)
    except InputError:
        return None


def _in_policy(document: Document, position: Position, workspace: Workspace) -> Hover | None:
    if (own := _read(document)) is None:
        return None
    word = _word_at(own.file, own.places.offset(position))
    if word is None:
        return None
    sentence, at = word.sentence, word.span.start
    lines = list(_meaning(sentence.code[at], word))
    targets: list[tuple[str, Span]] = []
    if any(at in span for span in (*sentence.head_spans, *sentence.body_spans)):
        policies = [own, *_others(document, workspace)]
        flow, caveat = _flow(policies)
        for side, is_condition in ((flow.conditions, True), (flow.conclusions, False)):
            for end in side.ends:
                if not (end.site and end.site.sentence is sentence):
                    continue
                # A condition's site leaves out its `not`.
                if end.site.span.start - (not end.positive) <= at < end.site.span.stop:
                    word = end.site
                    lines += [*_described(end, is_condition), *caveat]
                    targets = _targets(end, policies) if is_condition else []
    span = own.places.span(*sentence.place(word.span))
    return Hover(span, "\n".join(map(visible, lines)), targets) if lines else None


def _in_tests(document: Document, position: Position, workspace: Workspace) -> Hover | None:
    places = Places(document.text, document.path or "")
    offset = places.offset(position)
    policies: list[_Policy] = []
    opened = {each.path and os.path.realpath(each.path): each for each in workspace.opened}
    for path, start, length in named_files(clean(document.text, places.source.name)):
        named = opened.get(os.path.realpath(path)) or _saved(path)
        if named and start <= offset <= start + length:
            target = named.uri, ((0, 0), (0, 0))
            return Hover(places.span(start, length), visible(os.path.normpath(path)), [target])
        if named and (policy := _read(named)) and policy not in policies:
            policies.append(policy)
    if (expected := expected_fact(places.source, offset)) is None:
        return None
    atom, start, length = expected
    question = File(Source("", f"asked if {show_atom(atom)}."))
    flow, caveat = _flow([_Policy("", places, question), *policies])
    end = next(end for end in flow.conditions.ends if end.site)
    end.partners[:] = [each for each in end.partners if each.rule is not end.rule]
    text = "\n".join(map(visible, [*_described(end, is_condition=True), *caveat]))
    return Hover(places.span(start, length), text, _targets(end, policies))


def _word_at(file: File, offset: int) -> Site | None:
    """A cursor between two words, or just after the last, is taken to be on the earlier."""
    sentence = next((each for each in file.sentences if offset <= each.code[-1].offset), None)
    if sentence is None or offset < sentence.code[0].offset:
        return None
    if any(0 <= offset - each.offset < len(each.text) for each in file.comments):
        return None
    at = sum(token.offset <= offset for token in sentence.code[:-1]) - 1
    return Site(file, sentence, range(at, at + 1)) if at >= 0 else None


def _meaning(token: Token, word: Site) -> Iterator[str]:
    sentence = word.sentence
    if token.kind == "variable":
        binding = [
            word._replace(span=span).text
            for span, literal in zip(sentence.body_spans, sentence.body, strict=True)
            if literal.positive and isinstance(literal.cond, Holds)
            if any(sentence.code[at].text == token.text for at in span)
        ]
        yield f"{clipped(token.text)} is a variable, bound by: {'; '.join(binding[:_MAX_SHOWN])}"
    elif token.kind in _MEANINGS:
        yield f"{token.text} {_MEANINGS.get(token.text, _MEANINGS[token.kind])}"


def _described(end: End, is_condition: bool) -> Iterator[str]:
    assert end.site
    rules = {id(each.site.sentence): each.site for each in end.partners if each.site}
    verb, verbs = ("concluded", "concludes") if is_condition else ("read", "reads")
    yield end.site.text
    if any(each.site is None for each in end.partners):
        yield "The runtime supplies this." if is_condition else "The runtime reads this."
    elif not rules:
        yield f"No rule in these files {verbs} this."
    if rules:
        yield f"It can be {verb} by {len(rules):,} rule{'s' * (len(rules) > 1)}:"
    for site in list(rules.values())[:_MAX_SHOWN]:
        yield f"  {site.place}: {clipped(_on_one_line(site.sentence.code), _WIDEST)}"


def _on_one_line(code: Sequence[Token]) -> str:
    words, previous = [], "("
    for kind, text, _ in code[:_WIDEST]:
        words.append(text if previous == "(" or text in (")", ".", ",") else f" {text}")
        previous = kind
    return "".join(words)


def _targets(end: End, policies: Sequence[_Policy]) -> list[tuple[str, Span]]:
    order = {policy.file: number for number, policy in enumerate(policies)}
    sites = [each.site for each in end.partners if each.site]
    places = sorted((order[site.file], site.sentence.place(site.span)) for site in sites)
    return [(policies[n].uri, policies[n].places.span(*place)) for n, place in places[:MAX_PLACES]]


def _flow(policies: Sequence[_Policy]) -> tuple[Flow, list[str]]:
    """Of all the policies, or else of the first alone."""
    with suppress(ExhaustedError):
        return Flow([policy.file for policy in policies], [], Budget(LINKING)), []
    try:
        flow = Flow([policies[0].file], [], Budget(LINKING))
    except ExhaustedError:
        raise InputError("the rules have too many links") from None
    return flow, ["Other files were not searched: their rules have too many links."]


def _others(document: Document, workspace: Workspace) -> Iterator[_Policy]:
    """The other policies that can be read, the nearest first, up to a total size."""
    paths = [path for path in expand(workspace.folders, ".slick") if isinstance(path, str)]
    folder = os.path.dirname(document.path or "")
    if folder:
        with suppress(OSError):
            paths += sorted(map(str, Path(folder).glob("[!.]*.slick")))
    paths.sort(key=lambda path: os.path.relpath(path, folder or ".").count(os.sep))
    room, seen = _MAX_SEARCHED, set()
    candidates: list[Document | str] = [document, *workspace.opened, *paths]
    for each in candidates:
        where = each if isinstance(each, str) else each.path
        identity = os.path.realpath(where) if where else each
        if identity not in seen:
            seen.add(identity)
            other = _saved(each) if isinstance(each, str) else each
            if other and other != document and not other.is_test and len(other.text) <= room:
                room -= len(other.text)
                yield from filter(None, [_read(other)])


def _saved(path: str) -> Document | None:
    """As an editor would show it: decoded, without its byte-order mark, and otherwise whole."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path) and os.path.getsize(path) <= 4 * MAX_LINTED:
            data = Path(path).read_bytes()
            is_wide = data.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
            text = data.decode("utf-16" if is_wide else "utf-8-sig")
            return Document(Path(os.path.abspath(path)).as_uri(), path, text)
    return None


@lru_cache(maxsize=64)
def _read(document: Document) -> _Policy | None:
    if len(document.text) > MAX_LINTED:
        return None
    name = os.path.basename(document.path or "this text")
    try:
        return _Policy(document.uri, Places(document.text, name), File(Source(name, document.text)))
    except InputError:
        return None
