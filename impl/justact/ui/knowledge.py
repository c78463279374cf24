"""What an agent knew at a moment, as far as the traces show."""

from dataclasses import dataclass, field
from itertools import islice

from justact.core.statements import Statement
from justact.trace import events
from justact.ui.history import Entry, History
from justact_spec.slick.syntax import Fact


@dataclass
class Knowledge:
    """What an agent knew, each item with the entry at which it learned that."""

    agreements: tuple[Statement, ...] = ()
    statements: dict[Statement, Entry] = field(default_factory=dict)
    actions: dict[int, Entry] = field(default_factory=dict)
    """By the number of the entry that enacts them."""
    assets: dict[Fact, Entry] = field(default_factory=dict)
    """The latest access or offer."""
    down: bool = False


def knowledge_of(history: History, agent: str, moment: Entry) -> Knowledge:
    """The agent's knowledge just after an entry."""
    known = Knowledge()
    for entry in islice(history.entries, moment.number):
        event = entry.event
        if moment.branch not in (0, entry.branch):
            continue
        if isinstance(event, events.Agreed):
            known.agreements = event.agreements
            for statement in event.agreements:
                known.statements.setdefault(statement, entry)
        elif isinstance(event, events.Flaw | events.RosterChanged):
            continue
        elif event.agent is None or event.agent == agent:
            _learn(history, known, entry)
    return known


def _learn(history: History, known: Knowledge, entry: Entry) -> None:
    match event := entry.event:
        case events.Stated() | events.Received():
            known.statements.setdefault(event.statement, entry)
        case events.Forgot():
            known.statements.pop(event.statement, None)
        case events.Enacted() | events.Opened() | events.Saw() if entry.action:
            known.actions.setdefault(history.entry_of(entry.action).number, entry)
        case events.Accessed() | events.Offered():
            known.assets[event.asset] = entry
        case events.Erased():
            known.assets[event.asset] = entry
        case events.Crashed() | events.Restarted():
            known.down = isinstance(event, events.Crashed)
