"""What stands behind each receipt for rows, worked out from the journals step by step."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from justact.core.register import Amendment, Consent, Selection
from justact.signing.encoding import digest
from justact_spec.slick.syntax import Fact


class Opened(NamedTuple):
    """The subjects that were served, and each consent of theirs with its subject."""

    subjects: list[str]
    consents: list[tuple[str, Consent]]


def opened_in(journal: Iterable[Amendment | Selection]) -> Iterator[tuple[str, Opened]]:
    """Each with its commitment. The others' consents are left out, as they make no difference."""
    head, register = "", list[tuple[str, Consent]]()
    latest: dict[tuple[str, Fact], set[str]] = {}
    for change in journal:
        if isinstance(change, Amendment):
            head, name = digest("register", head, change), change.register
            gone = {(s, name, facts.pattern) for facts in change.removed for s in facts.subjects}
            register = [(s, c) for s, c in register if (s, c.register, c.pattern) not in gone]
            for facts in change.added:
                register += [(s, Consent(name, facts.pattern, change.salt)) for s in facts.subjects]
        else:
            read = change.request.agent, change.request.asset
            served = latest[read] = {*latest.get(read, ()), *change.more} - {*change.fewer}
            opened = Opened(sorted(served), [(s, c) for s, c in register if s in served])
            yield digest("rows", change.salt, head, opened.subjects), opened
