"""Searching an agent's view for a justification, again whenever the view has changed."""

from justact.core.knowledge import Knowledge
from justact.core.statements import Action, Statement
from justact_spec.slick.syntax import Fact


def usable_statements(knows: Knowledge) -> tuple[list[Statement], list[Statement]]:
    """The agreements, and all the statements, that would source an action now.

    They are sorted, so that a search does not depend on the order in which gossip arrived.
    """
    usable = {held.statement for held in knows.view.values() if knows.counts(held)}
    agreements = [statement for statement in knows.ledger.now.agreements if statement in usable]
    return agreements, sorted(usable, key=lambda s: (s.author, s.name, s.text))


class Justifier:
    def __init__(self, knows: Knowledge, effect: Fact) -> None:
        self._knows = knows
        self._effect = effect
        self._searched: tuple[list[Statement], list[Statement]] | None = None
        self._action: Action | None = None

    def action(self) -> Action | None:
        """A permitted action with the effect, if the search finds one."""
        available = usable_statements(self._knows)
        if available != self._searched:
            # The solver is slow to load, and most scripts never search.
            from justact.search.justify import justify

            bounds = self._knows.ledger.now.roster.bounds.bounds
            self._action = justify(self._knows.name, self._effect, *available, bounds).action
            self._searched = available
        return self._action
