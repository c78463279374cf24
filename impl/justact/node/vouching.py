"""Vouching for a fact without showing its grounds, and taking that back when they give way."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, repeat

from justact.core.documents import Citation, Grounds, Withdrawal
from justact.core.grounds import follows, grounded
from justact.core.statements import Statement
from justact.node.control import ControlPlane
from justact.node.follower import Follower, Packet
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.signing.encoding import Document
from justact.slick.values import ALWAYS, NEVER, Span
from justact.trace.records import Vouched


class _Review(Document, frozen=True):
    """The outcome of the last review, after so many changes, withdrawn copies and vouchings.

    Each `watched` vouching follows throughout its span, the `stale` ones do not, and the others do
    at all times.
    """

    serial: int = -1
    withdrawn: int = 0
    vouched: int = 0
    watched: tuple[Citation, ...] = ()
    spans: tuple[Span, ...] = ()
    stale: tuple[Citation, ...] = ()


class Vouching:
    """Makes an agent's vouchings, and keeps watch on their grounds."""

    def __init__(
        self, me: Identity, journal: Journal, control: ControlPlane, follower: Follower
    ) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._ledger = journal.knows.ledger
        self._control = control
        self._follower = follower
        self._notes = journal.notes("review")

    def vouch(
        self,
        statement: Statement,
        grounds: Sequence[Statement],
        audience: Sequence[str] = (),
        *,
        force: bool = False,
    ) -> Citation:
        """State a fact that follows from statements in view. `force` is for playing a liar."""
        knows, attempt = self._knows, f"vouch for `{statement.text.strip().rstrip('.')}`"
        self._ledger.now.require_edition_2("vouching")
        mark = self._ledger.mark(self._me.sure_time())
        for ground in grounds:
            if ground not in knows.view:
                self._journal.refuse(attempt, "one of the grounds is not in its view")
        copies = tuple(knows.best(ground).citation for ground in dict.fromkeys(grounds))
        committed = Grounds(self._me.nonce(), copies, mark)
        verdict = force or grounded(statement, committed, self._ledger, knows.texts)
        if not verdict:
            # The journal's reason names no ground: they are what vouching keeps private.
            reasons = list(filter(None, map(knows.why_not_counting, copies)))[:3]
            reason = (
                "that cannot be decided" if verdict is None else "the grounds do not bear it out"
            )
            self._journal.refuse(attempt, reason, reasons)
        copy = self._control.state(statement, audience=audience, grounds=committed.commitment)
        self._journal.record(Vouched(copy, committed))
        return copy

    def review(self) -> bool:
        """Withdraw what no longer follows. Says whether such a withdrawal is yet to be entered."""
        if not self._knows.vouched or self._me.current is None:
            return False
        knows, ledger = self._knows, self._ledger
        last = self._notes.get("last", _Review) if "last" in self._notes else _Review()
        now, stale = self._me.time_at_least(), dict.fromkeys(filter(self._is_live, last.stale))
        # An earlier release noted no spans.
        watched = dict(zip(last.watched, chain(last.spans, repeat(NEVER)), strict=False))
        due = (copy for copy, span in watched.items() if not span.covers(now))
        for copy in dict.fromkeys([*due, *self._affected(last)]):
            watched.pop(copy, None)
            if copy not in stale and self._is_live(copy):
                holds, span = self._follows(copy, now)
                if not holds:
                    stale[copy] = None
                elif span != ALWAYS:
                    watched[copy] = span
        counts = ledger.now.serial, len(ledger.withdrawn), len(knows.vouched)
        review = _Review(*counts, tuple(watched), tuple(watched.values()), tuple(stale))
        if review != last:
            self._notes.put("last", review)
        if stale:
            tags = tuple(sorted(copy.tag for copy in stale))
            self._follower.submit(
                Packet(self._me.signed(Withdrawal(self._me.name, tags))), awaited=False
            )
        return bool(stale)

    def _is_live(self, copy: Citation) -> bool:
        """Whether it is still to be reviewed. An agreed statement counts even when withdrawn."""
        withdrawn = (self._me.name, copy.tag) in self._ledger.withdrawn
        return not withdrawn and not self._knows.why_not_counting(copy)

    def _affected(self, last: _Review) -> Iterable[Citation]:
        """Those that are new since a review, and those whose grounds an entry may have ended."""
        knows, ledger = self._knows, self._ledger
        if last.serial != ledger.now.serial:
            return knows.vouched
        copies = list(islice(reversed(knows.vouched), len(knows.vouched) - last.vouched))
        for _, tag in islice(reversed(ledger.withdrawn), len(ledger.withdrawn) - last.withdrawn):
            copies += knows.vouched_on.get(tag, ())
        return copies

    def _follows(self, copy: Citation, now: int) -> tuple[bool | None, Span]:
        knows, epoch = self._knows, self._ledger.now
        grounds = knows.vouched[copy]
        left = list(knows.still_counting(grounds.copies))
        untouched = len(left) == len(grounds.copies) and epoch.position <= grounds.mark.position
        if untouched and not any(statement.timed for statement in left):
            return True, ALWAYS
        return follows(knows.texts[copy.message], left, epoch.bounds, now)
