"""The agents, times and messages that ledger histories are made of."""

from justact.slick.reader import parse
from justact_spec.ledger.entries import Statement
from justact_spec.ledger.receipts import Consent
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Bounds, Fact, Rule, Var

FOUNDERS = ("amy", "bob", "dan")
NEWCOMER, OFFICE = "eve", "board"
HOME, ABROAD = "home", "abroad"
"""The system, and another one in which the same keys sign."""

BOUNDS = Bounds(facts=24, depth=4, leaves=12)
DEADLINE = 1_798_761_600 * 10**9
"""The first moment of 2027."""

FIVE_MINUTES = 300 * 10**9
EARLY = (DEADLINE - FIVE_MINUTES - 1, DEADLINE - FIVE_MINUTES, DEADLINE - 1)
LATE = (DEADLINE, DEADLINE + FIVE_MINUTES)


def _by(author: str, text: str) -> Message:
    return Message(author, parse(text))


_OPEN = "A reads data if actor A. A writes data if actor A."
AGREEMENTS = (
    _by("amy", f"{_OPEN} error if actor dan and not amy says (dan is trusted)."),
    _by("bob", "A reads data if actor A and bob says consent. amy reads data. bob writes data."),
    _by("dan", _OPEN),
    _by(OFFICE, _OPEN),
    _by(OFFICE, "A reads data if actor A and { now < 2027-01-01 }. A writes data if actor A."),
    _by("amy", f"{_OPEN} error if {{ now >= 2027-01-01 }}."),
)
HARMLESS = (
    _by("amy", "dan is trusted."),
    _by("bob", "consent."),
    _by("bob", "dan is trusted."),
    _by("dan", "bob reads data. eve reads (data a)."),
    _by(NEWCOMER, "amy reads (data a)."),
)
COMPARING = (
    _by("bob", "consent if { now < 2027-01-01 }."),
    _by("bob", "A reads (data a) if actor A and { now >= 2027-01-01 }."),
    _by("dan", "error if { 2027-01-01 > now }."),
    _by("dan", "error if { now >= 2027-01-01 }."),
    _by("amy", "dan is trusted if { 1 < 2 }."),
)
UNREADABLE = Message("dan", (Rule(Var("X")),))
SPOILING = (
    UNREADABLE,
    _by("bob", "error if actor amy."),
    _by("amy", " ".join(f"fact {n}." for n in range(10))),  # too many, until the bounds are raised
    _by(OFFICE, "dan is trusted."),
)
ASSETS: tuple[Fact, ...] = ("data", ("data", "a"))

SEEING = parse("A sees S in data if actor A and H says (S consents) and not H says (S objects).")
REGISTER = tuple(
    Consent[Message, Fact](who, (who, verb), Signed(None, HOME, Statement(Message(who, ()), verb)))
    for who, verb in [("p1", "consents"), ("p2", "consents"), ("p2", "objects"), ("p3", "consents")]
)
"""That of every holder, until it withdraws some of it."""
