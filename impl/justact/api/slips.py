"""What to tell an author before a policy is signed or relied on."""

from collections.abc import Sequence

from justact.core.statements import Statement
from justact.errors import InputError, PolicyWarning, warn
from justact.slick.slips import read_policy, warnings_of
from justact.slick.slips.idle_errors import idle_errors
from justact.slick.source import Source, fault, render


def refuse_slips(statement: Statement) -> None:
    """Raises `InputError` for the first thing in the text that every command warns of."""
    source, reading = read_policy(Source(statement.name, statement.text))
    if warnings := warnings_of(source, reading):
        slip = fault(source, *warnings[0])
        advice = "Nothing was signed. Mend the text, or give --force to sign it as it is."
        raise InputError(f"{slip}\n{advice}").placed(slip.place)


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
