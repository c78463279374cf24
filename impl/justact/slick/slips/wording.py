"""Slips within a sentence: words of other languages, and rules that end too soon or too late."""

import re
from collections.abc import Iterator
from heapq import merge
from itertools import groupby, pairwise

from justact.slick.characters import is_variable
from justact.slick.slips.operators import in_operators
from justact.slick.slips.parts import Part, Parts, Vocabulary
from justact.slick.source import Diagnostic, clipped
from justact.slick.tokens import WORD

# Only a sentence in which one of these ends can have such a slip. Each is a fixed mark and a
# pattern for what follows, so that a search passes fast over plain facts.
_LONE = r"\s*+[^\s(.,]*+\s*+"
_LONE_START = rf"{_LONE}(?:and\b|,)"
_SIGNS = (
    (".", _LONE_START),
    ("and", rf"{_LONE}(?=[.,]|and\b)"),
    (",", rf"{_LONE}(?=[.,]|and\b)"),
    (":", r"(?:[-=]|(?<=error:))"),
    ("if", r"f?\b"),
    ("whe", r"(?:n|re|never)\b"),
    ("\n", r"(?<![.\n]\n)"),
    *[(mark, "") for mark in (*";<>←", "unless", "except", "provided")],
)
_AUXILIARIES = frozenset(
    {"am", "is", "are", "was", "were", "do", "does", "did", "has", "have", "had"}
    | {"may", "must", "can", "could", "shall", "should", "will", "would"}
)
_VERBS = ("reads", "writes")
_LONGEST_LINE = 10_000
OTHER_IFS = {
    **dict.fromkeys(("when", "whenever", "where", "iff", "provided", "<-", "←"), "Write `if`."),
    **dict.fromkeys(("unless", "except"), "Write `if not`."),
    ":=": "State a fact, or write `if` before conditions.",
}


def in_wording(text: str, code: str, known: Vocabulary | None, span: range) -> Iterator[Diagnostic]:
    """The slips in a span of whole sentences, with the full stops before and after them."""
    clean: set[str] = set()
    first = [_sentence_at(code, 0)] if not span.start and re.match(_LONE_START, code) else []
    signs = [_sentences_with(re.escape(a) + b, code, span) for a, b in _SIGNS if a in code]
    for (start, end), _ in groupby(merge(first, *signs)):
        if (written := code[start:end]) in clean:
            continue
        sentence = Parts(text, code, start, end)
        yield from (slips := _in_sentence(sentence, known))
        if not slips and len(written) < 8 and sentence.tokens[:1] not in (["and"], [","]):
            clean.add(written)


def _in_sentence(sentence: Parts, known: Vocabulary | None) -> list[Diagnostic]:
    slips = [*_run_on(sentence), *_cut_short(sentence), *_inner_not(sentence)]
    if known:
        slips += [*_other_if(sentence, known), *_lone_word(sentence, known)]
    slips += in_operators(sentence, known)
    return sorted(slips, key=lambda slip: slip.offset)


def _sentences_with(sign: str, code: str, span: range) -> Iterator[tuple[int, int]]:
    search, end = re.compile(sign).search, span.start
    while found := search(code, end, span.stop):
        start, end = _sentence_at(code, found.end())
        yield start, end


def _sentence_at(code: str, offset: int) -> tuple[int, int]:
    end = code.find(".", offset)
    return code.rfind(".", 0, offset) + 1, len(code) if end < 0 else end


def _run_on(sentence: Parts) -> Iterator[Diagnostic]:
    """An atom goes on in a line that is indented no further than the one on which it began."""
    code = sentence.code
    if "\n" not in code[sentence.start : sentence.end].strip():
        return
    offsets = sentence.offsets
    for part in sentence.all:
        if part.terms[0] != part.span.start or sentence.tokens[part.span.stop - 1] == "}":
            continue
        indent = _indent(sentence, part.span.start)
        for at in part.terms[1:]:
            broken = "\n" in code[offsets[at - 1] : offsets[at]]
            if broken and _indent(sentence, at) <= indent:
                last = sentence.shown(at - 1, at - 1)
                lacks = "a full stop" if part.is_head else "a full stop or `and`"
                message = f"nothing ends this line, so `{sentence.shown(at, at)}` continues it"
                hint = f"Put {lacks} after `{last}`, or indent the next line if it does go on."
                yield sentence.slip(at - 1, message, hint)


def _indent(sentence: Parts, at: int) -> int:
    offset = sentence.offsets[at]
    start = sentence.text.rfind("\n", max(0, offset - _LONGEST_LINE), offset) + 1
    line = sentence.text[start : min(offset, start + 200)].expandtabs()
    return len(line) - len(line.lstrip())


def _cut_short(sentence: Parts) -> Iterator[Diagnostic]:
    tokens, code = sentence.tokens, sentence.code
    if sentence.conditions or not sentence.heads:
        return
    if tokens[-1] in ("if", ":-"):
        message = f"no condition follows `{tokens[-1]}`, so the rule always applies"
        yield sentence.slip(len(tokens) - 1, message, "Add the conditions, or remove it.")
    elif tokens[0] in ("and", ",") and sentence.start:
        earlier = WORD.findall(code, code.rfind(".", 0, sentence.start - 1) + 1, sentence.start)
        if "if" in earlier or ":-" in earlier:
            message = "the rule before this has ended, so this is a fact and not its condition"
            hint = f"Remove the full stop before `{tokens[0]}`, or else the `{tokens[0]}`."
            yield sentence.slip(0, message, hint)


def _inner_not(sentence: Parts) -> Iterator[Diagnostic]:
    """`X is not banned` is the two conditions `X is` and `not banned`."""
    tokens = sentence.tokens
    for one, other in pairwise(sentence.conditions):
        at = one.span.stop
        if tokens[at] == "not" and tokens[at - 1] != "}":
            subject = len(one.span) == 1 and is_variable(tokens[at - 1])
            if subject or tokens[at - 1] in _AUXILIARIES or tokens[at + 1] in ("in", "like"):
                left = sentence.shown(one.span.start, at - 1)
                right = sentence.shown(other.span.start, other.span.stop - 1)
                message = f"`not` starts a new condition, so this is `{left}` and `not {right}`"
                hint = f"Put it first: `not {left} {right}`. For two conditions, write `and not`."
                yield sentence.slip(at, message, hint)


def _other_if(sentence: Parts, known: Vocabulary) -> Iterator[Diagnostic]:
    for head in sentence.heads:
        words = sentence.words(head)
        if words[0] == "error:" and not known.asks_for("error:"):
            message = "`error:` is another word than `error`, so this forbids nothing"
            yield sentence.slip(head.terms[0], message, "Write `error (the reason)`.")
        if words[3:] == ["only"] and words[1] in _VERBS and sentence.conditions:
            message = "`only` is part of this fact, which is then no effect"
            yield sentence.slip(head.terms[3], message, "Leave it out.")
        for index, word in enumerate(words[1:-1], 1):
            # `when` is wording too, unless all before it is an error or an effect.
            ruling = words[0] == "error" or (index == 3 and words[1] in _VERBS)
            if word in ("->", "=>") and words[index + 1] == "error":
                hint = "Write `error if ...`."
            elif word in OTHER_IFS and (ruling or word == "unless" or not word.isalpha()):
                hint = OTHER_IFS[word]
            else:
                continue
            if not known.asks_for(word):
                message = f"`{word}` is a word like any other, so this is all one fact"
                hint += f' For a constant, write `"{word}"`.'
                yield sentence.slip(head.terms[index], message, hint)


def _lone_word(sentence: Parts, known: Vocabulary) -> Iterator[Diagnostic]:
    """`amy and bob are doctors`, `amy reads scans, notes` and `N between 1 and 9`."""
    for one, other in pairwise(sentence.all):
        if one.is_head != other.is_head:
            continue
        for lone, long in ((one, other), (other, one)):
            word = sentence.tokens[lone.span.start]
            if len(lone.span) > 1 or len(long.terms) < 3:
                continue
            if lone is other and sentence.words(long)[-2] == "between":
                yield _split(sentence, lone, "Leave out the `and`, or compare with each end.")
            elif lone.is_head and _is_name(word) and not known.asks_for(word):
                yield _split(sentence, lone, "Write each fact in full.")


def _is_name(word: str) -> bool:
    """A single letter is more likely a proposition."""
    letter = len(word) == 1 and word.isalpha()
    return not (letter or word == "error" or word[0] == '"' or is_variable(word))


def _split(sentence: Parts, lone: Part, hint: str) -> Diagnostic:
    word = clipped(sentence.shown(lone.span.start, lone.span.start))
    kind = "fact" if lone.is_head else "condition"
    message = f"`and` and `,` join whole {kind}s, so `{word}` is a {kind} by itself"
    return sentence.slip(lone.span.start, message, f"{hint} If it is one, write `({word})`.")
