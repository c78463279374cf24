"""Which texts are their authors' own. A trace can quote any text under any name."""

from collections.abc import Sequence

from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.trace import events
from justact.trace.events import Event


def identity(statement: Statement) -> tuple[str, str, str]:
    """Equal statements may differ in name and comments, and a signature covers those too."""
    return (statement.author, statement.name, statement.text)


class Authorship:
    """Tells which texts are proved their authors'. Unsigned, stating a text counts as proof."""

    def __init__(self, seen: Sequence[Event], signed: bool) -> None:
        self._stated = {e.statement for e in seen if isinstance(e, events.Stated) and not signed}
        known = [e.known for e in seen if isinstance(e, events.Opened) and e.known]
        # An office has no keys, so only the approval of a text shows that it is the office's.
        self._offices = {office for action in known for office in action.ledger.now.offices}
        self._proven: set[tuple[str, str, str]] = set()
        for event in seen:
            if isinstance(event, events.Agreed):
                self._proven.update(map(identity, event.agreements))
            elif isinstance(event, events.Stated | events.Received) and signed:
                self._add(event.statement)
        for action in known:
            self._add_carried(action)

    def _add(self, statement: Statement) -> None:
        if statement.author not in self._offices:
            self._proven.add(identity(statement))

    def _add_carried(self, action: KnownAction) -> None:
        problem = action.slot.epoch.statement_problem
        for citation, statement in action.carried():
            if not (self.proves(statement) or problem(citation, statement)):
                self._add(statement)

    def proves(self, statement: Statement) -> bool:
        return identity(statement) in self._proven or statement in self._stated
