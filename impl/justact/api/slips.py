"""What to tell an author before a policy is signed or relied on."""

from collections.abc import Sequence

from justact.core.invalidity import why_invalid
from justact.core.payloads import assess
from justact.core.statements import Action, Statement
from justact.errors import InputError, PolicyWarning, warn
from justact.slick.slips import read_policy, warnings_of
from justact.slick.slips.idle_errors import idle_errors
from justact.slick.source import Source, fault, render
from justact_spec.slick.syntax import Bounds


def refuse_slips(statement: Statement) -> None:
    """Raises `InputError` for the first thing in the text that every command warns of."""
    source, reading = read_policy(Source(statement.name, statement.text))
    if warnings := warnings_of(source, reading):
        slip = fault(source, *warnings[0])
        advice = "Nothing was signed. Mend the text, or give --force to sign it as it is."
        raise InputError(f"{slip}\n{advice}").placed(slip.place)


def refuse_over_the_bound(action: Action, bounds: Bounds, now: int | None, advice: str) -> None:
    """Raises `InputError` if the basis alone makes every action of this actor invalid."""
    alone = Action(action.actor, action.basis)
    if assess(alone, bounds, now).bound_exceeded:
        cause = "this exceeds the bound by itself, so every action on it is invalid"
        lines = [cause, *why_invalid(alone, bounds, now), advice]
        raise InputError.at(action.basis.name, "\n".join(lines))


def warn_of_loopholes(agreements: Sequence[Statement]) -> None:
    """Those findings of `lint` that an administrator must see before signing."""
    from justact.authoring.lint import loopholes
    from justact.authoring.lint.findings import File

    warn_of_missing_error_rule(agreements)
    for agreement in agreements:
        for finding in loopholes(File(Source(agreement.name, agreement.text))):
            warn(finding._replace(code=f"warning: {finding.code}").rendered(), PolicyWarning)


def warn_of_mere_restriction(statement: Statement, agreements: Sequence[Statement]) -> None:
    from justact.search.restrictions import Restrictions

    if agreements and all(Restrictions.of(each).only_restricts(statement) for each in agreements):
        warn(
            f"{statement.name} only restricts, so an actor can leave it out of its action. State "
            "it in one statement with the grant that it limits, and withdraw any grant without it"
        )


def warn_of_missing_error_rule(
    agreements: Sequence[Statement], extra: Sequence[Statement] = ()
) -> None:
    """Warns of errors that forbid nothing. An action has one basis, so each is taken alone."""
    for agreement in agreements:
        payload = [agreement, *extra]
        idle = idle_errors([statement.contents for statement in payload])
        for statement in payload if idle else ():
            firsts: dict[tuple[str, str], int] = {}
            for at, rule in enumerate(statement.contents):
                if rule.head in idle:
                    firsts.setdefault(idle[rule.head], at)
            for (message, hint), at in firsts.items():
                warn(_at_rule(statement, at, f"warning: {message}", hint), PolicyWarning)


def _at_rule(statement: Statement, at: int, message: str, hint: str) -> str:
    source, reading = read_policy(Source(statement.name, statement.text))
    rest = source.text.split("\n", reading.lines[at] - 1)[-1]
    offset = len(source.text) - len(rest) + max(0, rest.partition("\n")[0].find("error"))
    return render(source, offset, len("error"), message, hint)
