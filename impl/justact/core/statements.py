"""Messages as they are handled: with the text they came in, and read at most once."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from justact.errors import InputError
from justact.slick import values
from justact.slick.fast_facts import NestedFacts
from justact.slick.reader import parse_among
from justact_spec.slick.syntax import Atom, Policy, Rule

_SEEN = NestedFacts()


class Statement:
    """A message with its text and a display name.

    Two are equal when their authors and parsed rules are. A text that is no safe policy is still
    a statement, since an auditor has to report it: `problem` then says what is wrong.
    """

    def __init__(
        self, author: str, text: str, name: str = "", *, rules: Policy | None = None
    ) -> None:
        """`rules` spares reading a text whose rules the caller already has."""
        self.author = author
        self.text = text
        self.name = name or author
        if rules is not None:
            self._reading = rules

    @cached_property
    def _reading(self) -> Policy | InputError:
        try:
            return parse_among(self.text, self.name, _SEEN)
        except InputError as error:
            # A copy, which keeps no frames alive.
            return InputError(str(error)).placed(error.place)

    @property
    def problem(self) -> str | None:
        return str(self._reading) if isinstance(self._reading, InputError) else None

    def require_readable(self) -> None:
        if isinstance(self._reading, InputError):
            raise InputError(self.problem).placed(self._reading.place)

    @property
    def contents(self) -> Policy:
        """The rules. An unreadable text has none."""
        return () if isinstance(self._reading, InputError) else self._reading

    @cached_property
    def extracted(self) -> Policy:
        """Each rule, followed by its twin that concludes `Author says Head`."""
        rules: list[Rule] = []
        for rule in self.contents:
            rules += (rule, Rule((self.author, "says", rule.head), rule.body))
        return tuple(rules)

    @cached_property
    def compares(self) -> bool:
        """Whether a rule has a comparison."""
        return values.compares(self.contents)

    @cached_property
    def timed(self) -> bool:
        """Whether a rule has `now` in a comparison."""
        return self.compares and values.timed(self.contents)

    @property
    def in_edition_1(self) -> "Statement":
        """This statement as edition 1 reads it, for which a comparison is unreadable."""
        if not self.compares:
            return self
        unreadable = Statement(self.author, self.text, self.name)
        unreadable._reading = InputError.at(self.name, "a comparison needs edition 2")
        return unreadable

    @cached_property
    def identity(self) -> tuple[str, Policy | str]:
        return (self.author, self.contents if self.problem is None else self.text)

    @cached_property
    def _hash(self) -> int:
        return hash(self.identity)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Statement) and self.identity == other.identity)

    def __repr__(self) -> str:
        return f"Statement({self.author!r}, {self.text!r}, {self.name!r})"


def constants_in(atom: Atom) -> set[str]:
    found, pending = set(), [atom]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part
        elif isinstance(part, str):
            found.add(part)
    return found


def head_constants(messages: Iterable[Statement]) -> set[str]:
    """The constants in the heads of their extracted rules."""
    said = [(m.author, "says", *(rule.head for rule in m.contents)) for m in messages if m.contents]
    return constants_in(tuple(said))


@lru_cache(maxsize=1024)
def actor_statement(actor: str) -> Statement:
    """The message that every payload of this actor carries."""
    # A name from a trace need not be writable as a Slick constant.
    return Statement(actor, f"actor {actor}.", "the actor", rules=(Rule(("actor", actor)),))


@dataclass(frozen=True)
class Action:
    """An actor, the agreement that it relies on, and the statements that it adds."""

    actor: str
    basis: Statement
    extra: tuple[Statement, ...] = ()

    @property
    def payload(self) -> tuple[Statement, ...]:
        return (self.basis, actor_statement(self.actor), *self.extra)

    @cached_property
    def head_constants(self) -> set[str]:
        return head_constants(self.payload)

    @cached_property
    def timed(self) -> bool:
        """Whether a rule compares with `now`. If not, the payload has one model at all times."""
        return self.basis.timed or any(message.timed for message in self.extra)
