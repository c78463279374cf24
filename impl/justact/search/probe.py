"""Looking for a loophole: an effect that an actor can justify by its own word."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from justact.core.statements import Action, Statement
from justact.search.abduction import MAX_RECURSION, Abduction
from justact.search.drafts import draft
from justact.search.justify import justify_with
from justact.search.payloads import Payloads
from justact.search.prospects import Voice
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

WORK = 1_200_000

_USUAL_FACTS = 24
_FEWEST_FACTS = 4


@dataclass(frozen=True)
class Space:
    """The statements that were searched, each with every choice of the statements in view."""

    facts: int | None
    """Those of up to this many facts, each stated outright or left unknown; `None` is no limit."""
    recursion: int | None = None
    """Where a rule is applied at most this often within itself; `None` is no limit."""

    def __str__(self) -> str:
        if self.facts is not None and self.facts < 0:
            return "no statement in full"
        number = "any number of" if self.facts is None else f"up to {self.facts}"
        text = f"statements of {number} facts, each true or unknown, with any of the messages"
        if self.recursion is None:
            return text
        return f"{text}, where no rule is applied more than {self.recursion} deep within itself"


@dataclass(frozen=True)
class Probe:
    """`found` is `None` where the search was cut short.

    The action's extras are `messages`, followed by the actor's `statement` unless that is empty.
    """

    found: bool | None
    action: Action | None = None
    messages: tuple[Statement, ...] = ()
    statement: str | None = None
    space: Space | None = None
    """Where nothing was found."""


def probe(
    actor: str,
    effect: Fact,
    basis: Statement,
    statements: Sequence[Statement],
    bounds: Bounds = DEFAULT_BOUNDS,
    max_facts: int | None = None,
    work: int = WORK,
) -> Probe:
    """Whether the actor can justify the effect with any of the statements, and one of its own.

    `found` is false only if all statements of up to `max_facts` facts were searched. Without that
    argument, the search goes as far as its work allows, and must cover four facts.
    """
    if basis.problem is not None:
        return Probe(False, space=Space(None))
    payloads = Payloads(actor, basis, statements, bounds)
    unaided = justify_with(payloads, effect, work // 4)
    if unaided.action is not None:
        return Probe(True, unaided.action, unaided.action.extra, "")
    most = _USUAL_FACTS if max_facts is None else max_facts
    search = Abduction(payloads, effect, Voice(actor, unknowns=True), most, work)
    unconfirmed = False
    for plan in search.solutions():
        plans = [plan]
        if not all(claim.certain for claim in plan.claims):
            # A hole that plain facts get through is the one to hear of first.
            plain = Abduction(payloads, effect, Voice(actor), most, work // 8)
            plans[:0] = islice(plain.solutions(), 1)
        for found in filter(None, (draft(each, payloads, effect) for each in plans)):
            text = "".join(statement.text for statement in found.statements)
            return Probe(True, found.action, found.chosen, text)
        unconfirmed = True
    covered = -1 if unconfirmed else search.covered
    space = Space(covered, MAX_RECURSION if search.recursion_limited else None)
    enough = covered is None or covered >= (_FEWEST_FACTS if max_facts is None else max_facts)
    return Probe(False if enough else None, space=space)
