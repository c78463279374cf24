"""Work that ends later is named by a ticket, and its outcome is kept until someone takes it."""

from justact.core.documents import Blob
from justact.errors import RefusedError
from justact.node.journal import Journal
from justact.signing.encoding import Document


class Outcome(Document, frozen=True):
    """An enactment gives its action's name, and a read its contents or the disk's `errno`."""

    action: str = ""
    contents: Blob | None = None
    refused: str | None = None
    errno: int = 0


class Tickets:
    def __init__(self, journal: Journal) -> None:
        self._outcomes = journal.notes("outcome")

    def settle(self, ticket: str, outcome: Outcome) -> None:
        self._outcomes.put(ticket, outcome)

    def is_settled(self, ticket: str) -> bool:
        return ticket in self._outcomes

    def drop(self, ticket: str) -> None:
        self._outcomes.drop(ticket)

    def take(self, ticket: str) -> Outcome:
        """The outcome of a settled ticket, once. A refusal is raised."""
        outcome = self._outcomes.get(ticket, Outcome)
        self.drop(ticket)
        if outcome.refused is not None:
            raise RefusedError(outcome.refused)
        return outcome
