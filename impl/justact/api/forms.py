"""Working out forms in an agent's view, and checking what is typed into them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

from justact.api.actions import without_basis
from justact.api.messages import plain, quote
from justact.core.documents import LONGEST_TEXT, LONGEST_VALUE
from justact.core.knowledge import Knowledge
from justact.core.statements import Statement
from justact.errors import InputError, RefusedError
from justact.node.node import Node
from justact.search.fields import Kind, author_of, fields_of, value_for
from justact.slick.reasoning.terms import Term, substitute
from justact.slick.source import clipped
from justact.slick.values import INSTANT, MAX_DIGITS, NUMBER, hint_for
from justact.terminal import visible
from justact_spec.slick.syntax import Fact

if TYPE_CHECKING:
    from justact.search import forms

Values: TypeAlias = Mapping[str, str | int | date]
"""By the name of their field."""

_FITTING = 32
_KINDS: dict[Kind, tuple[str, str]] = {
    "text": ("a word or a phrase", "TEXT"),
    "time": ("a time", "DATE"),
    "number": ("a number", "NUMBER"),
    "days": ("a number of days", "DAYS"),
}


@dataclass(frozen=True)
class Field:
    """A value to fill in, named as the agreement's variable. `value` is given, or a suggestion."""

    name: str
    kind: Kind
    required: bool
    value: str | None


def counting(knows: Knowledge, pattern: Term, author: str) -> Iterator[Statement]:
    """The author's statements in view that count, and may fit. The latest come first."""
    if author_of(pattern) is None:
        pattern = (author, "says", pattern)
    elif isinstance(anyone := author_of(pattern), int):
        pattern = substitute(pattern, {anyone: author})
    for number in knows.catalogue.concluding(pattern) if author_of(pattern) == author else ():
        if knows.catalogue[number].author == author:
            yield from knows.usable([knows.catalogue[number]])[1]


def setting(node: Node) -> "forms.Setting":
    from justact.search.forms import Setting

    knows, now = node.knows, node.knows.ledger.now
    now.require_edition_2("a request")
    if not (agreements := knows.usable(())[0]):
        raise RefusedError(f"nothing can be asked for or granted: {without_basis(knows)}")

    members = sorted(now.roster.agents)

    def fitting(pattern: Term) -> Iterable[Statement]:
        return (s for name in members for s in islice(counting(knows, pattern, name), _FITTING))

    def holder_of(asset: Fact) -> str | None:
        return holding.holder if (holding := knows.holders.get(asset)) else None

    return Setting(agreements, members, now.bounds, node.identity.clock(), fitting, holder_of)


def readers_fields(agreements: Iterable[Statement], reader: str, asset: Fact) -> dict[str, Kind]:
    found = (fields_of(each).of_reader(reader, asset) for each in agreements)
    return {name: kind for each in found for name, kind in each.items()}


def text_of(text: str, what: str) -> str:
    """A note, a reason or a description. It is never read as Slick."""
    if not isinstance(text, str):
        raise InputError(f"{what} is a str, not {clipped(repr(text))}")
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{what} has {len(text):,} characters, and may have {LONGEST_TEXT:,}")
    try:
        text.encode()
    except UnicodeError:
        raise InputError(f"{what} has bytes that are not text") from None
    return text


def value_of(name: str, text: object) -> str:
    """One constant, whatever it looks like."""
    if isinstance(text, date):
        text = text.isoformat()
    elif type(text) is int and abs(text) < 10**MAX_DIGITS:
        text = str(text)
    try:
        if not isinstance(text, str):
            raise InputError(
                f"a value is a str, a date or a whole number, not {clipped(repr(text))}"
            )
        if len(value := plain(text).strip(" ")) > LONGEST_VALUE:
            raise InputError(f"a value has at most {LONGEST_VALUE} characters")
        quote(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return value


def checked(values: Values | None, kinds: Mapping[str, Kind], who: str) -> dict[str, str]:
    """The values, if all are for these fields and of their kinds."""
    if not isinstance(values, Mapping | None):
        raise InputError(f"the fields are a dict of names and values, not {clipped(repr(values))}")
    found = {}
    for name, text in (values or {}).items():
        if name not in kinds:
            own = f"its fields are {', '.join(kinds)}" if kinds else "it has none here"
            raise InputError(
                f"{visible(clipped(str(name)))} is not a field for {who} to fill; {own}"
            )
        found[name] = value = value_of(name, text)
        if value_for(kind := kinds[name], value) is None:
            hint = hint_for(value, INSTANT if kind == "time" else NUMBER)
            raise InputError(f"{name}: `{clipped(value)}` is not {_KINDS[kind][0]}\n{hint}")
    return found


def placeholders(fields: Iterable[Field]) -> list[str]:
    """The flags that would give the required ones a value."""
    required = (each for each in fields if each.required)
    return [word for f in required for word in ("--set", f"{f.name}={_KINDS[f.kind][1]}")]


def require_values(fields: Sequence[Field], statement: str, hints: Sequence[str] = ()) -> None:
    """`statement` is what would be signed, with its blanks."""
    if missing := [each for each in fields if each.required and each.value is None]:
        names = " and ".join(f"{each.name} ({_KINDS[each.kind][0]})" for each in missing)
        lines = [f"a value is needed for {names}: {' '.join(placeholders(missing))}"]
        lines += [*hints, *["It would sign:"] * bool(statement)]
        raise InputError("\n".join(lines + [f"  {line}" for line in statement.splitlines()]))
