"""Operators of other languages. Slick reads each as a constant, or as part of a variable's name."""

import re
from collections import Counter
from collections.abc import Iterator

from justact.slick.characters import is_variable
from justact.slick.slips.parts import Part, Parts, Vocabulary
from justact.slick.source import Diagnostic, clipped

_ORDERS = {
    **{sign: sign for sign in ("<", "<=", ">", ">=")},
    **dict.fromkeys(("=<", "≤", "@=<"), "<="),
    **dict.fromkeys(("=>", "≥", "@>="), ">="),
    "@<": "<",
    "@>": ">",
}
_EQUALS = ("=", "==", "===", "=:=", ":=")
_DIFFERS = ("!=", "!==", "<>", "\\=", "\\==", "=\\=", "/=", "~=", "≠")
_SIGN = "|".join(map(re.escape, sorted([*_ORDERS, *_EQUALS, *_DIFFERS], key=len)[::-1]))
_SIGN_MARKS = frozenset("".join([*_ORDERS, *_EQUALS, *_DIFFERS]))
_NOTS = ("\\+", "~", "¬")
_TWO_RULES = "Write one rule for each alternative."
CONNECTIVES = {
    **dict.fromkeys(("or", "|", "||", "\\/", "\u2228", "else"), _TWO_RULES),
    **dict.fromkeys(("&", "&&", "/\\", "∧"), "Write `and`."),
    ";": f"{_TWO_RULES} If all must hold, write `and`.",
    "unless": "Write `and not`.",
}
_AFTER_OR = frozenset(
    {"more", "less", "fewer", "older", "younger", "later", "earlier", "higher", "lower", "equal"}
    | {"above", "below", "over", "under"}
)
"""`18 or older` is wording."""
_SHOUTED = {
    **dict.fromkeys(("OR", "Or"), _TWO_RULES),
    **{word: f"Keywords are in lower case: `{word.lower()}`." for word in ("And", "Not", "If")},
    **dict.fromkeys(("UNLESS", "Unless"), "Write `and not`."),
}
_SHOUTED_ONCE = frozenset(
    {"IN", "IS", "LIKE", "BETWEEN", "WHERE", "EXISTS", "NULL", "TRUE", "FALSE", "True", "False"}
)
_NAME = re.compile(r"[\w-]+")
_PUNCTUATED = re.compile(r"[;:+*/|&\[\]]|'s$|[?!]$")


def in_operators(sentence: Parts, known: Vocabulary | None) -> Iterator[Diagnostic]:
    for head in sentence.heads:
        yield from _semicolons(sentence, head)
    for part in sentence.conditions:
        words = sentence.words(part)
        if "=" in words:
            yield from _fixed_equation(sentence, part, words)
        for index, word in enumerate(words):
            if word.isalnum() and word not in CONNECTIVES and word not in ("true", "but"):
                continue
            hint = _hint(sentence, part, words, index)
            if hint and is_variable(word):
                message = f"`{clipped(word)}` is all one variable, which matches anything"
                yield sentence.slip(part.terms[index], message, hint)
            elif hint and known and not known.derives(word, len(words), index):
                name = clipped(word)
                message = (
                    f"`{name}` is a word like any other, and nothing here derives this condition"
                )
                hint += f' For a constant, write `"{name}"`.'
                yield sentence.slip(part.terms[index], message, hint)
    if sentence.conditions:
        yield from _odd_variables(sentence, known)


def _hint(sentence: Parts, part: Part, words: list[str], index: int) -> str | None:
    """What to write instead, if this word of a condition looks like an operator."""
    word, inner = words[index], 0 < index < len(words) - 1
    if word in CONNECTIVES:
        wording = word == "or" and inner and words[index + 1] in _AFTER_OR
        return CONNECTIVES[word] if inner and not wording else None
    if word.endswith(";"):
        return CONNECTIVES[";"]
    if word in ("#", "%", "--"):
        amount = index and (words[index - 1][0].isdigit() or is_variable(words[index - 1]))
        return "Start a comment with `//`." if inner and not (word == "%" and amount) else None
    if word == "but":
        return "Write `and`." if index and index == len(words) - 1 else None
    if word == "true":
        return "A fact needs no condition." if len(words) == 1 else None
    if not index and word.startswith(_NOTS) and not word[1:2].isdigit():
        return "Write `not`."
    if word in ("+", "-", "*", "/"):
        sums = inner and index == 3 and is_variable(words[0]) and words[1] in ("is", "=")
        return "Only a comparison can add, as in `{ A + B <= C }`." if sums else None
    sign = None if _SIGN_MARKS.isdisjoint(word) else re.search(_SIGN, word)
    if not sign or word == "=" or re.search("->|<-|<.+>", word):
        return None
    first, last = part.terms[0], part.span.stop - 1 - (part.terms[0] - part.span.start)
    at = part.terms[index]
    left = f"{sentence.shown(first, at - 1) if index else ''} {word[: sign.start()]}".strip()
    right = f"{word[sign.end() :]} {sentence.shown(at + 1, last) if at < last else ''}".strip()
    # `has tag a=b` is wording, and `role=admin` or `role= admin` by itself is not.
    tag = sign[0] in _EQUALS and sign.start() and len(words) > 1 + word.endswith("=")
    if not left or not right or (tag and not is_variable(word)):
        return None
    if sign[0] in _EQUALS:
        return f"Write `{clipped(left)} = {clipped(right)}`."
    if sign[0] in _DIFFERS:
        return f"Write `diff {{ {_term(left)} {_term(right)} }}`."
    if re.search(_SIGN, left + right):
        return "Make one comparison at a time, in braces: `{ A < B } and { B < C }`."
    left, right = (" + ".join(map(_term, side.split(" + "))) for side in (left, right))
    if left[0] == "(" or not any(map(is_variable, f"{left} {right}".replace("now", "N").split())):
        return f"Compare a variable, in braces: `{{ N {_ORDERS[sign[0]]} {right} }}`."
    return f"Write `{{ {left} {_ORDERS[sign[0]]} {right} }}`."


def _term(text: str) -> str:
    return f"({clipped(text)})" if " " in text and text[0] not in '("' else clipped(text)


def _semicolons(sentence: Parts, head: Part) -> Iterator[Diagnostic]:
    for at in head.terms:
        if sentence.tokens[at].endswith(";"):
            end = sentence.offsets[at] + len(sentence.tokens[at])
            if sentence.code[end - 2] != " " or sentence.code[end : end + 1] == "\n":
                message = "`;` ends nothing, so all of this is one fact"
                yield Diagnostic(end - 1, 1, message, "End each fact with a full stop.")


def _fixed_equation(sentence: Parts, part: Part, words: list[str]) -> Iterator[Diagnostic]:
    """`status = active` and `age X = 17` look up nothing."""
    index = words.index("=")
    sides = words[:index], words[index + 1 :]
    constant = [len(s) == 1 and s[0] not in ("(", "_") and not is_variable(s[0]) for s in sides]
    if all(constant) or (any(constant) and max(map(len, sides)) > 1):
        message = "`=` compares the spelling of its sides, so no fact can change this condition"
        hint = "Ask for a fact instead, such as `Thing has status active`."
        yield sentence.slip(part.terms[index], message, hint)


def _odd_variables(sentence: Parts, known: Vocabulary | None) -> Iterator[Diagnostic]:
    """Keywords and expressions that are variables, and others' variables that are constants."""
    tokens, counts = sentence.tokens, Counter(sentence.tokens)
    turn = sentence.conditions[0].span.start
    for word, at in {word: at for at, word in reversed([*enumerate(tokens)])}.items():
        count = counts[word]
        if word.isalnum() and word not in _SHOUTED and word not in _SHOUTED_ONCE:
            continue
        name = clipped(word)
        if word in _SHOUTED or (word in _SHOUTED_ONCE and count == 1):
            message = f"{word} is a variable here"
            hint = _SHOUTED.get(word, f"Write `{word.lower()}` if the facts have that word.")
        elif is_variable(word) and count == 1 and (stem := _stem(word, counts)):
            message = f"`{name}` is a variable of its own, which has nothing to do with {stem}"
            hint = f"Put a space after {stem}, or give it a name of letters and digits."
        elif re.fullmatch(r"[?$_][^\W\d_]\w*", word) and not is_variable(word):
            if not known or (count == 1 and (word[0] != "_" or known.has(word))):
                continue
            message = f"`{name}` is a constant"
            hint = f'For a variable write `{name[1:].capitalize()}`, and else `"{name}"`.'
        else:
            continue
        if at >= turn or not is_variable(word):
            yield sentence.slip(at, message, hint)


def _stem(word: str, others: Counter[str]) -> str | None:
    """The variable that starts `Patient's`, `N+1` or `N-1`."""
    if (name := _NAME.match(word)) and _PUNCTUATED.match(word, name.end()):
        stem = name[0]
    else:
        stem = re.sub(r"-\d+$", "", word)
    return clipped(stem) if stem != word and stem in others else None
