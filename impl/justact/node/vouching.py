"""Vouching for a fact without showing its grounds, and taking that back when they give way."""

from collections.abc import Iterable, Sequence
from itertools import islice

from justact.core.documents import Citation, Grounds, Withdrawal
from justact.core.grounds import grounded, still_follows
from justact.core.statements import Statement
from justact.node.control import ControlPlane
from justact.node.follower import Follower, Packet
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.signing.encoding import Document
from justact.trace.records import Vouched


class _Review(Document, frozen=True):
    """After so many changes, withdrawn copies and vouchings, only the `watched` were in doubt."""

    serial: int = -1
    withdrawn: int = 0
    vouched: int = 0
    watched: tuple[Citation, ...] = ()


class Vouching:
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
        self._reviews: dict[Citation, tuple[object, bool]] = {}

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
        mark = self._ledger.mark(self._me.clock())
        for ground in grounds:
            if ground not in knows.view:
                self._journal.refuse(attempt, "one of the grounds is not in its view")
        copies = tuple(knows.best(ground).citation for ground in dict.fromkeys(grounds))
        committed = Grounds(self._me.nonce(), copies, mark)
        verdict = force or grounded(statement, committed, self._ledger, knows.texts)
        if not verdict:
            # The journal's reason names no ground: they are what vouching keeps private.
            voids = list(filter(None, map(knows.why_not_counting, copies)))[:3]
            reason = (
                "that cannot be decided" if verdict is None else "the grounds do not bear it out"
            )
            self._journal.refuse(attempt, reason, voids)
        copy = self._control.state(statement, audience=audience, grounds=committed.commitment)
        self._journal.record(Vouched(copy, committed))
        return copy

    def review(self) -> bool:
        """Withdraw what no longer follows. Says whether such a withdrawal is yet to be entered."""
        if not self._knows.vouched or self._me.current is None:
            return False
        knows, ledger = self._knows, self._ledger
        last = self._notes.get("last", _Review) if "last" in self._notes else _Review()
        # An agreed statement counts even when it is withdrawn.
        live = [
            copy
            for copy in self._affected(last)
            if (self._me.name, copy.tag) not in ledger.withdrawn
            and not knows.why_not_counting(copy)
        ]
        stale = [copy for copy in live if not self._follows(copy, knows.vouched[copy])]
        watched = dict.fromkeys([*(c for c in live if self._is_timed(knows.vouched[c])), *stale])
        review = _Review(ledger.now.serial, len(ledger.withdrawn), len(knows.vouched), (*watched,))
        if review != last:
            self._notes.put("last", review)
        if stale:
            tags = tuple(sorted(copy.tag for copy in stale))
            self._follower.submit(
                Packet(self._me.signed(Withdrawal(self._me.name, tags))), awaited=False
            )
        return bool(stale)

    def _affected(self, last: _Review) -> Iterable[Citation]:
        """Those that may have ceased to follow since a review."""
        knows, ledger = self._knows, self._ledger
        if last.serial != ledger.now.serial:
            return knows.vouched
        copies = [
            *last.watched,
            *islice(reversed(knows.vouched), len(knows.vouched) - last.vouched),
        ]
        for _, tag in islice(reversed(ledger.withdrawn), len(ledger.withdrawn) - last.withdrawn):
            copies += knows.resting.get(tag, ())
        return dict.fromkeys(copies)

    def _is_timed(self, grounds: Grounds) -> bool:
        return any(self._knows.texts[ground.message].timed for ground in grounds.copies)

    def _follows(self, copy: Citation, grounds: Grounds) -> bool:
        """There may be thousands of grounds, so they are evaluated only after a change."""
        texts, ledger = self._knows.texts, self._ledger
        timed = self._is_timed(grounds)
        now = self._me.clock()
        state = (ledger.now.serial, len(ledger.withdrawn), timed and now)
        if self._reviews.get(copy, (None,))[0] != state:
            untouched = not timed and ledger.now.position <= grounds.mark.position
            untouched = untouched and not any(
                ledger.withdrawn_at(ground, texts[ground.message], ledger.position)
                for ground in grounds.copies
            )
            follows = untouched or still_follows(texts[copy.message], grounds, ledger, texts, now)
            self._reviews[copy] = state, bool(follows)
        return self._reviews[copy][1]
