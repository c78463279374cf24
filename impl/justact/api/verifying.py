"""What agreements guarantee, for every agent and every statement."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from justact.api.messages import Message, PolicySource, source_of, statement_of
from justact.api.slips import warn_of_missing_error_rule
from justact.core.statements import Statement
from justact.errors import InputError, PolicyWarning, RefusedError, UnavailableError, warn
from justact.search.restrictions import ADVICE, Restrictions
from justact.slick.printer import show_atom, show_rule, show_term
from justact.slick.reader import parse
from justact.slick.reasoning.terms import leaves
from justact.slick.slips import read_policy, warnings_of
from justact.slick.source import render_warning
from justact.slick.values import UNITS, show_instant, value_of
from justact.terminal import flag, shell_words, visible
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact, Rule

# The solver is slow to load.
if TYPE_CHECKING:
    from justact.core.epoch import Epoch
    from justact.search.claims.examples import Example

ALWAYS = parse(
    "error if Author says (Other says _) and diff { Author Other }."
    "error if actor One and actor Other and diff { One Other }."
)
"""Nobody speaks for another, and there is one actor. Other claims are worth little without."""

_MOST_SPELT = 64
_RUNTIME_WORDS = {"error", "actor", "says", *UNITS, *(f"{unit}s" for unit in UNITS)}


@dataclass(frozen=True)
class Said:
    author: str
    text: str


@dataclass(frozen=True)
class Counterexample:
    """A valid action, confirmed by the engine, in which the claim's conditions are these `facts`.

    Its `basis` is one of the agreements. It may need larger `bounds` than were given. `replay`
    checks it in bash.
    """

    actor: str
    now: str
    messages: tuple[Said, ...]
    basis: Message
    facts: tuple[Fact, ...]
    bounds: Bounds
    replay: str


@dataclass(frozen=True)
class Claim:
    """`holds` is `None` if undecided, for a `reason`. To prove the `lemma` first may then help.

    It is `vacuous` if no valid action meets its conditions. It `rests_on` conditions that an actor
    can keep from being true. Those that are always added have no `line`.
    """

    claim: str
    holds: bool | None
    line: int | None
    counterexample: Counterexample | None
    reason: str | None
    lemma: str | None
    vacuous: bool
    rests_on: tuple[str, ...]


@dataclass(frozen=True)
class Omittable:
    """A `condition` of an agreement that restricts the actor only if its action carries it."""

    condition: str
    file: str
    line: int | None
    fix: str = ADVICE


@dataclass(frozen=True)
class Verification:
    """`holds` is `None` if some are undecided and none is broken. It is truthy only if all hold."""

    holds: bool | None
    claims: tuple[Claim, ...]
    omittable: tuple[Omittable, ...]
    solver: str

    def __bool__(self) -> bool:
        return self.holds is True

    @property
    def lines(self) -> tuple[str, ...]:
        """Safe to print on a terminal."""
        return tuple(map(visible, _lines(self)))

    def __str__(self) -> str:
        return "\n".join(self.lines)


@dataclass(frozen=True)
class Claims:
    """The claims of one text, with the line of each."""

    name: str
    rules: tuple[Rule, ...]
    lines: tuple[int, ...]


def read_claims(claims: PolicySource, for_signing: bool = False) -> Claims:
    source, reading = read_policy(source_of(claims, "<claims>"), claims=True)
    for warning in warnings_of(source, reading):
        warn(render_warning(source, warning), PolicyWarning)
    if not reading.policy and for_signing:
        raise InputError.at(source.name, "this has no claims, so nothing was signed or changed")
    if not reading.policy:
        warn(f"{source.name} has no claims, so only the two that are always added are tried")
    return Claims(source.name, reading.policy, reading.lines)


def verify(
    claims: PolicySource, basis: Message | Iterable[Message], *, bounds: Bounds = DEFAULT_BOUNDS
) -> Verification:
    """Prove or break claims, given as Slick text or a `pathlib.Path`, for every valid action.

    Several agreements are verified together. A proof is for any bounds, and a counterexample is
    within these `bounds` where it can be.
    """
    given = basis if isinstance(basis, Iterable) and not isinstance(basis, str) else [basis]
    return verified(read_claims(claims), list(map(statement_of, given)), bounds)


def verified(
    claims: Claims, agreements: Sequence[Statement], bounds: Bounds, in_files: bool = False
) -> Verification:
    """If `in_files`, each agreement's name is a file that a replay can name."""
    from justact.search.claims import clause_of, decide
    from justact.search.claims.formula import VERSION

    agreements = list(dict.fromkeys(agreements))
    if not agreements:
        raise InputError("there is no agreement to verify, and so no valid action")
    for agreement in agreements:
        agreement.require_readable()
    warn_of_missing_error_rule(agreements)
    _warn_of_strange_words(claims, agreements)
    rules = [*claims.rules, *(each for each in ALWAYS if each not in claims.rules)]
    lines = [*claims.lines, None, None]
    restrictions = list(map(Restrictions.of, agreements))
    if not all(each.complete for each in restrictions):
        warn("the rules are too tangled to find all that an actor can leave out")
    results = []
    for rule, line, decision in zip(rules, lines, decide(rules, agreements, bounds), strict=False):
        conditions = clause_of(rule).positives if line and decision.holds else ()
        beneath = (each.text for some in restrictions for each in some.beneath(conditions))
        example = decision.example and _counterexample(decision.example, in_files)
        lemma = decision.lemma and show_rule(decision.lemma)
        about = decision.reason, lemma, decision.vacuous, tuple(dict.fromkeys(beneath))
        results.append(Claim(show_rule(rule), decision.holds, line, example, *about))
    omittable = tuple(
        Omittable(each.text, each.clause.origin.name, each.clause.origin.line)
        for some in restrictions
        for each in some.omittable
    )
    verdicts = [each.holds for each in results]
    holds = False if False in verdicts else None if None in verdicts else True
    return Verification(holds, tuple(results), omittable, f"z3 {VERSION}")


def in_system(claims: Claims, agreements: Sequence[Statement], now: "Epoch") -> Verification:
    """Of all the agreements that are, or would be, in force together."""
    office = now.roster.office if now.takes_back else None
    for author in dict.fromkeys(each.author for each in agreements if each.author != office):
        cause = "is not the office" if now.takes_back else "writes in edition 1"
        warn(f"{author} {cause}, so it can say more than its agreement, and break any claim")
    return verified(claims, agreements, now.bounds)


def require(result: Verification) -> None:
    """Raises unless all the claims hold."""
    if result.holds is not True:
        error = UnavailableError if result.holds is None else RefusedError
        cause = "is undecided" if result.holds is None else "would be broken"
        raise error(f"a claim {cause}, so nothing was signed or changed\n{result}")


def _warn_of_strange_words(claims: Claims, agreements: Sequence[Statement]) -> None:
    from justact.core.invalidity import part_of
    from justact.search.claims import clause_of
    from justact.search.claims.theory import terms_of

    clauses = (clause for each in agreements for clause in part_of(each).clauses)
    known = _RUNTIME_WORDS.union(leaves(tuple(term for c in clauses for term in terms_of(c))))
    for rule, line in zip(claims.rules, claims.lines, strict=True):
        for word in dict.fromkeys(leaves(tuple(terms_of(clause_of(rule))))):
            if isinstance(word, str) and word not in known and value_of(word) is None:
                message = f"the agreement never uses the word `{show_term(word)}`"
                warn(visible(f"{claims.name}:{line}: warning: {message}"), PolicyWarning)


def _counterexample(example: "Example", in_files: bool) -> Counterexample:
    action, _, now, bounds, facts, _ = example
    messages = tuple(Said(each.author, each.text) for each in action.extra)
    basis, replay = Message._of(action.basis), _replay(example, in_files)
    return Counterexample(action.actor, show_instant(now), messages, basis, facts, bounds, replay)


def explanation(claim: Claim) -> Iterator[str]:
    """What there is to say of a claim besides its verdict."""
    if example := claim.counterexample:
        yield f"{example.actor} acts at {example.now}, and the action is valid"
        for message in example.messages:
            yield from (f"{message.author} states: {rule}" for rule in message.text.splitlines())
        yield from (f"true: {show_atom(fact)}" for fact in example.facts)
        yield f"replay: {example.replay}"
    if claim.reason:
        yield claim.reason
    if claim.lemma:
        yield f"it may help to prove this first: {claim.lemma}"
    if claim.vacuous:
        yield "it says nothing, since no valid action meets its conditions"
    if claim.rests_on:
        conditions = ", ".join(f"`{each}`" for each in claim.rests_on)
        yield f"it rests on {conditions}, which an actor can leave out"


def _replay(example: "Example", in_files: bool) -> str:
    """It spells out each text that is in no file, unless that is a long agreement."""
    action = example.action
    words = ["justact", "check", *flag("--actor", action.actor), "--now", show_instant(example.now)]
    for name, bound, default in zip(Bounds._fields, example.bounds, DEFAULT_BOUNDS, strict=True):
        words += [f"--max-{name}", str(bound)] if bound != default else []
    command = shell_words(*words)
    for each in (action.basis, *action.extra):
        option = "--basis" if each is action.basis else "--message"
        if each not in example.new and (in_files or len(each.contents) > _MOST_SPELT):
            command += f" {shell_words(*flag(option, f'{each.author}={each.name}'))}"
        else:
            rules = shell_words("echo", " ".join(map(show_rule, each.contents)))
            command += f" {option}={shell_words(each.author)}=<({rules})"
    return command


def _lines(result: Verification) -> Iterator[str]:
    words = {True: "holds", False: "broken", None: "undecided"}
    for claim in result.claims:
        yield f"{words[claim.holds]}: {claim.claim}"
        yield from (f"  {line}" for line in explanation(claim))
    for each in result.omittable:
        yield f"omittable: {each.condition}  ({each.file}:{each.line})"
    if result.omittable:
        yield f"  An actor can leave out the statement of each. {ADVICE}"
    counts = {word: sum(c.holds is key for c in result.claims) for key, word in words.items()}
    yield ", ".join(f"{n} {'hold' if w == 'holds' else w}" for w, n in counts.items() if n)
