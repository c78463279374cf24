"""Long traces in both formats, in which every statement is stated and every action is permitted."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from justact.core.documents import AgreementsChange, Citation, Enactment, Entry, Opening, Text
from justact.core.ledger import Ledger
from justact.core.roster import founding_roster
from justact.core.statements import Action, Statement
from justact.signing.keys import PrivateKeys
from justact.slick.values import SECOND
from justact.trace import records
from justact.trace.writer import trace_lines
from justact_spec.slick.syntax import DEFAULT_BOUNDS

KEYS = {
    name: PrivateKeys(hashlib.sha512(name.encode()).digest())
    for name in ("bob", "consortium", "st-antonius", "surf")
}
_START = 1_800_000_000 * SECOND


def _with_news(actions: Iterable[Action]) -> Iterator[tuple[Action, list[Statement]]]:
    """Each action, with those of its extras that no earlier one had."""
    seen: set[tuple[str, str]] = set()
    for action in actions:
        yield action, [each for each in action.extra if (each.author, each.text) not in seen]
        seen.update((each.author, each.text) for each in action.extra)


def authors_trace(actions: Sequence[Action], gossip: int = 1) -> Iterator[bytes]:
    """Each statement and action is made once, and then sent to everyone `gossip` times."""

    def message(statement: Statement) -> dict[str, str]:
        author, text = statement.author, statement.text
        return {"human_id": statement.name, "author_id": author, "payload": text}

    def line(**event: object) -> bytes:
        return json.dumps({"kind": "Control", "event": event}).encode() + b"\n"

    def published(kind: str, who: str, **what: object) -> Iterator[bytes]:
        yield line(kind=kind, who=who, to={"One": who}, **what)
        yield from [line(kind=kind, who=who, to="All", **what)] * gossip

    yield line(kind="SetAgreements", agrees=[message(actions[0].basis)])
    for number, (action, news) in enumerate(_with_news(actions), 1):
        for statement in news:
            yield from published("StateMessage", statement.author, msg=message(statement))
        fields = {
            "human_id": f"{action.actor} {number}",
            "actor_id": action.actor,
            "basis": message(action.basis),
            "extra": [message(statement) for statement in action.extra],
        }
        yield from published("EnactAction", action.actor, action=fields)


def signed_trace(actions: Sequence[Action], edition: int = 1) -> Iterator[bytes]:
    """The trace of one node that sees everything."""
    public = {name: keys.public for name, keys in KEYS.items()}
    roster = founding_roster(
        public, ("consortium",), 1, "enforce", DEFAULT_BOUNDS, "0" * 32, edition
    )
    system, ledger = roster.system_id, Ledger(roster)
    citations: dict[tuple[str, str], Citation] = {}

    def received(statement: Statement) -> Iterator[records.Record]:
        text = Text.of(statement)
        copy = Citation(text.digest, salt=f"{len(citations):032x}" if edition == 2 else "")
        copy = replace(copy, signature=KEYS[statement.author].sign(copy.claim(system)))
        citations[statement.author, statement.text] = copy
        yield records.Quoted(text)
        yield records.Received(copy, statement.author)

    def logged(entry: Entry) -> records.Record:
        # Only the ledger's heads are needed, for the marks.
        ledger.append(entry, {}, accepted=False)
        return records.Logged(entry)

    def journal() -> Iterator[records.Record]:
        yield from received(actions[0].basis)
        agreements = tuple(citations.values())
        approval = KEYS["consortium"].sign(AgreementsChange(0, agreements).claim(system))
        yield logged(AgreementsChange(0, agreements, {"consortium": approval}))
        for number, (action, news) in enumerate(_with_news(actions)):
            for statement in news:
                yield from received(statement)
            extra = tuple(citations[each.author, each.text] for each in action.extra)
            opening = Opening(action.actor, f"{number:032x}", agreements[0], extra)
            entry = Enactment(action.actor, opening.commitment)
            if edition == 2:
                entry = replace(entry, mark=ledger.mark(_START + number * SECOND))
            yield logged(replace(entry, signature=KEYS[action.actor].sign(entry.claim(system))))
            yield records.Opened(opening)

    lines = (records.Line("surf", clock, record) for clock, record in enumerate(journal()))
    return trace_lines(roster, [lines], {"surf": KEYS["surf"]})
