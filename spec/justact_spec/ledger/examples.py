"""The ledger at its edges. Each example is true.

Amy and Bob administer together. Amy's rules let an actor read and write the scans, if Bob consents.
They are agreed at position 1, and Dan mostly acts at position 2. A key has its first owner's name.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

from justact_spec._contracts import ensure
from justact_spec.ledger import entries, findings, history
from justact_spec.ledger.accesses import (
    SKEW,
    Request,
    allows,
    genuine,
    justified,
    serves,
    stands,
    timely,
    write_justified,
    write_lapsed,
)
from justact_spec.ledger.blame import (
    actor_at_fault,
    blames,
    disputed,
    holder_at_fault,
    reader_at_fault,
    speaks_against,
    two_histories,
    writer_at_fault,
)
from justact_spec.ledger.conduct import Journal, Trace, follows_rules, marks_in, punctual
from justact_spec.ledger.confidence import Addressing, Disclosure, admits, discreet, leaked_by
from justact_spec.ledger.dialect import SlickDialect
from justact_spec.ledger.duties import Status, demanded, duties, dutiful, in_default, status
from justact_spec.ledger.entries import (
    Change,
    Duty,
    Enactment,
    Fulfilment,
    Junk,
    Mark,
    Opening,
    Proposal,
    Statement,
    Withdrawal,
    Write,
)
from justact_spec.ledger.history import accepts, append, current, founded, is_office, on_record
from justact_spec.ledger.receipts import (
    Consent,
    Receipt,
    Selection,
    attested,
    consented,
    faithful,
    justified_at,
    may_answer,
)
from justact_spec.ledger.roster import Roster, may_follow, well_formed
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.verdicts import counts, had_effect, lapsed, permits, was_permitted
from justact_spec.ledger.vouching import Grounds, Vouched, grounded, groundless, stale
from justact_spec.runtime.configs import Agree
from justact_spec.runtime.messages import Message
from justact_spec.runtime.updates import Forget, Gossip
from justact_spec.slick.examples import SECOND, rules
from justact_spec.slick.syntax import Bounds, Fact

T = TypeVar("T")
Copy: TypeAlias = entries.Copy[Message]
Ledger: TypeAlias = history.Ledger[Message, Fact]
Answer: TypeAlias = Signed[Receipt[Message, Fact]]
Step: TypeAlias = Callable[[Ledger], entries.Entry[Message, Fact]]
"""Makes the next entry of a ledger."""

# The story


def by(key: str, content: T) -> Signed[T]:
    return Signed(key, "here", content)


def says(author: str, text: str, **form: Any) -> Copy:
    return by(author, Statement(Message(author, rules(text)), **form))


SLICK = SlickDialect()
AMY, BOB, DAN = [(name, name) for name in ("amy", "bob", "dan")]
ROSTER = Roster("here", (AMY, BOB, DAN), ("amy", "bob"), threshold=2, edition=2, office="board")
OLD, OBSERVING = replace(ROSTER, edition=1, office=None), replace(ROSTER, enforcing=False)
ROTATED, REMOVED = (
    replace(ROSTER, members=(AMY, BOB, ("dan", "new"))),
    replace(ROSTER, members=(AMY, BOB)),
)
REVOKED = replace(ROTATED, revoked=("dan",))

RULES = says("amy", "A reads scans and A writes scans if actor A and bob says consent.")
CONSENT, NOTE, GARBLE = says("bob", "consent."), says("dan", "note."), says("dan", "X.")
FORGED = replace(CONSENT, key="dan")
AFTER_A_SECOND = "{ now >= 1970-01-01 + (1 second) }"
DUTY = says("bob", "dan must report by (1 second).")
READS, WRITES = ("dan", "reads", "scans"), ("dan", "writes", "scans")
READING = ("dan", READS)


def after(*steps: Step, roster: Roster = ROSTER) -> Ledger:
    """The ledger in which the rules were agreed, and these steps followed."""
    ledger: Ledger = founded(roster)
    for step in (change((RULES,)), *steps):
        ledger = append(SLICK, ledger, step(ledger))
    return ledger


def takes(ledger: Ledger, *steps: Step) -> list[bool]:
    """Whether each step would be accepted, if it came next."""
    return [accepts(SLICK, ledger, step(ledger)) for step in steps]


def mark(ledger: Ledger, seen: int | None = None, time: int = 0) -> Mark[Message, Fact]:
    return Mark(ledger.entries[:seen], time)


def change(to: Roster | tuple[Copy, ...], keys: Sequence[str] = ("amy", "bob")) -> Step:
    def step(ledger: Ledger) -> Change[Message]:
        proposal = Proposal(ledger.serial, to)
        return Change(proposal, tuple([by(key, proposal) for key in keys]))

    return step


def opening(*extra: Copy) -> Opening[Message]:
    return Opening("dan", 0, RULES, extra)


def enact(*extra: Copy, seen: int | None = None, time: int = 0) -> Step:
    def step(ledger: Ledger) -> Signed[Enactment[Message, Fact]]:
        marked = mark(ledger, seen, time) if current(ledger).edition == 2 else None
        return by("dan", Enactment("dan", opening(*extra), marked))

    return step


def write(seen: int | None = None, time: int = 0) -> Step:
    return lambda ledger: by("dan", Write("dan", 0, WRITES, 2, "bytes", mark(ledger, seen, time)))


def withdraw(author: str, *copies: Copy) -> Step:
    return lambda _: by(author, Withdrawal(author, copies))


def fulfil(*deeds: Fact, time: int = 0, agent: str = "dan") -> Step:
    """Under the action that carries Bob's consent and the duty."""
    tags = tuple([(opening(CONSENT, DUTY), deed) for deed in deeds])
    return lambda ledger: by(agent, Fulfilment(agent, tags, mark(ledger, time=time)))


def ask(ledger: Ledger, seen: int | None = None, time: int = 0) -> Signed[Request[Message, Fact]]:
    """Dan holds the scans too, so he asks himself."""
    return by("dan", Request("dan", "dan", 0, READS, 2, mark(ledger, seen, time)))


def answer(
    ledger: Ledger, asked: int | None = None, seen: int | None = None, **other: Any
) -> Answer:
    """It serves the write at position 3."""
    receipt = Receipt(ask(ledger, asked), mark(ledger, seen), "bytes", write=3)
    return by("dan", replace(receipt, **other))


def trace(keeper: str, ledger: Ledger, *receipts: Answer) -> Trace[Message, Fact]:
    return by(keeper, Journal(keeper, ledger.entries, receipts))


def blamed(*traces: Trace[Message, Fact]) -> list[str]:
    return [name for name in ("amy", "bob", "dan") if blames(SLICK, ROSTER, traces, name)]


ACT, OWE, REGRET, HALT = enact(CONSENT), enact(CONSENT, DUTY), withdraw("bob", CONSENT), change(())
FORK: Mark[Message, Fact] = Mark((Junk(),), 0)

# The roster


@ensure(lambda result: result)
def the_threshold_lies_between_one_and_all_administrators() -> bool:
    return [well_formed(replace(ROSTER, threshold=n)) for n in range(4)] == [
        False,
        True,
        True,
        False,
    ]


@ensure(lambda result: result)
def a_roster_is_ill_formed_for_any_one_flaw() -> bool:
    flawed = [
        replace(ROSTER, members=(AMY, BOB, ("dan", "amy"))),
        replace(ROSTER, members=(AMY, BOB, ("bob", "dan"))),
        replace(ROSTER, administrators=("amy", "amy", "bob")),
        replace(ROSTER, administrators=("amy", "eve")),
        replace(ROSTER, revoked=("dan",)),
        replace(ROSTER, office="dan"),
        replace(OLD, office="board"),
        replace(OLD, edition=3),
    ]
    return well_formed(OLD) and not any([may_follow(each, each) for each in flawed])


@ensure(lambda result: result)
def nobody_undoes_the_mode_a_revocation_or_an_upgrade() -> bool:
    twice = replace(REVOKED, revoked=("dan", "eve"))
    steps = [(ROSTER, OBSERVING), (ROSTER, replace(ROSTER, system="there")), (twice, REVOKED)]
    return may_follow(OLD, ROSTER) and not any([may_follow(*s) for s in [*steps, (ROSTER, OLD)]])


@ensure(lambda result: result)
def only_edition_2_changes_the_bounds_and_only_upwards() -> bool:
    raised, lowered = Bounds(facts=30_001), Bounds(facts=30_001, depth=99)
    steps = [(ROSTER, raised), (ROSTER, lowered), (OLD, raised)]
    return [may_follow(old, replace(old, bounds=new)) for old, new in steps] == [True, False, False]


# What is accepted


@ensure(lambda result: result)
def a_change_takes_exactly_the_threshold_of_different_administrators() -> bool:
    signers = [("amy", "bob"), ("amy",), ("amy", "amy"), ("amy", "dan")]
    steps = [change(to, keys) for to in ((), ROTATED) for keys in signers]
    return takes(after(), *steps) == [True, False, False, False] * 2


@ensure(lambda result: result)
def an_approval_is_for_one_proposal_and_one_turn() -> bool:
    first, second = Proposal[Message](0, ()), Proposal[Message](1, ())
    approvals = (by("amy", first), by("bob", first))
    return not any([accepts(SLICK, after(), Change(each, approvals)) for each in (first, second)])


@ensure(lambda result: result)
def the_serial_counts_the_changes_and_the_founding_is_at_position_0() -> bool:
    ledger = after(ACT, change(ROTATED))
    return ledger.serial == 2 and ledger.rosters == ((0, ROSTER), (3, ROTATED))


@ensure(lambda result: result)
def a_retired_key_approves_nothing() -> bool:
    ledger = after(change(replace(ROSTER, members=(("amy", "new"), BOB))))
    return takes(ledger, HALT, change((), ("new", "bob"))) == [False, True]


@ensure(lambda result: result)
def administrators_agree_only_on_what_is_authentic_and_readable() -> bool:
    steps = [change((RULES, each)) for each in (CONSENT, FORGED, GARBLE)]
    return takes(after(REGRET), *steps) == [True, False, False]


@ensure(lambda result: result)
def a_former_office_never_gets_a_key() -> bool:
    closed = replace(ROSTER, office=None)
    ledger, keyed = after(change(closed)), replace(closed, members=(AMY, BOB, ("board", "key")))
    refused = not any(takes(ledger, change(keyed), change(OBSERVING)))
    return refused and is_office(ledger, "board") and not is_office(ledger, None)


@ensure(lambda result: result)
def only_a_present_key_does_anything_new() -> bool:
    steps = [ACT, write(), withdraw("dan", NOTE), fulfil("report")]
    rotated = after(change(ROTATED))
    return all(takes(after(), *steps)) and not any(takes(rotated, *steps))


@ensure(lambda result: result)
def edition_1_knows_only_enactments_and_without_a_mark() -> bool:
    steps = [ACT, write(), withdraw("dan", NOTE), fulfil("report")]
    unmarked = accepts(SLICK, after(), ACT(after(roster=OLD)))
    return takes(after(roster=OLD), *steps) == [True, False, False, False] and not unmarked


@ensure(lambda result: result)
def nothing_is_accepted_twice_even_if_signed_anew() -> bool:
    steps = [ACT, write(), REGRET, fulfil("report")]
    return not any(takes(after(*steps), *steps, lambda _: Junk()))


@ensure(lambda result: result)
def what_is_not_accepted_only_takes_a_position() -> bool:
    ledger = after(
        change((), ["amy"]), lambda now: Signed("dan", "there", Withdrawal("dan", (NOTE,)))
    )
    return len(ledger.entries) == 3 and ledger == replace(after(), entries=ledger.entries)


@ensure(lambda result: result)
def one_new_copy_or_deed_makes_a_new_entry() -> bool:
    ledger = after(REGRET, fulfil("report"), fulfil("pay", agent="bob"))
    return all(takes(ledger, withdraw("bob", CONSENT, DUTY), fulfil("report", "pay")))


@ensure(lambda result: result)
def a_mark_is_on_record_from_the_upgrade_on_and_on_no_fork() -> bool:
    ledger = after(change(ROSTER), roster=OLD)
    marks = [mark(ledger, 2), mark(ledger, 1), Mark((*ledger.entries, Junk()), 0)]
    return [on_record(ledger, each) for each in marks] == [True, False, False]


# What counts, and the verdict on an action


@ensure(lambda result: result)
def a_signature_outlives_a_rotation_and_a_removal_but_no_revocation() -> bool:
    ledgers = [after(change(roster)) for roster in (ROTATED, REMOVED, REVOKED)]
    return [counts(SLICK, ledger, NOTE) for ledger in ledgers] == [True, True, False]


@ensure(lambda result: result)
def a_copy_counts_only_with_its_authors_key_in_its_system_and_edition() -> bool:
    strays = [FORGED, replace(CONSENT, system="there"), says("bob", "consent.", edition=2)]
    return not any([counts(SLICK, after(roster=OLD), copy) for copy in strays])


@ensure(lambda result: result)
def an_agreement_counts_only_while_it_is_agreed() -> bool:
    copies = (RULES, says("bob", "a draft.", draft=True), says("board", "by the office."))
    now = all([counts(SLICK, after(change(copies)), copy) for copy in copies])
    never = not any([counts(SLICK, after(HALT), copy) for copy in copies])
    return now and never and counts(SLICK, after(HALT, roster=OLD), RULES)


@ensure(lambda result: result)
def only_its_author_withdraws_a_copy_and_not_while_it_is_agreed() -> bool:
    stories = [[REGRET], [withdraw("dan", CONSENT)], [REGRET, change((CONSENT,))]]
    return [counts(SLICK, after(*steps), CONSENT) for steps in stories] == [False, True, True]


@ensure(lambda result: result)
def an_action_is_permitted_unless_any_one_thing_is_amiss() -> bool:
    flawed = [opening(CONSENT, each) for each in (FORGED, GARBLE, says("dan", "error."))]
    flawed.append(Opening("dan", 0, CONSENT))
    verdicts = [permits(SLICK, after(), each, 0) for each in [opening(CONSENT), *flawed]]
    return verdicts == [True, False, False, False, False]


@ensure(lambda result: result)
def in_edition_1_a_good_copy_makes_up_for_a_forged_one() -> bool:
    actions = [opening(FORGED, CONSENT), opening(FORGED)]
    return [permits(SLICK, after(roster=OLD), each, None) for each in actions] == [True, False]


@ensure(lambda result: result)
def one_rule_makes_a_message_unreadable() -> bool:
    unsafe, comparing = [Message("dan", rules(f"a. {t}")) for t in ("X.", "b if { 1 < 2 }.")]
    readable = [SLICK.readable(m, edition) for m in (unsafe, comparing) for edition in (1, 2)]
    return readable == [False, False, False, True]


@ensure(lambda result: result)
def a_prohibited_action_has_effects_but_an_unreadable_one_has_none() -> bool:
    actions = [enact(FORGED), enact(CONSENT, GARBLE), enact()]
    return [had_effect(SLICK, after(each), 2, READING) for each in actions] == [True, False, False]


@ensure(lambda result: result)
def a_verdict_belongs_to_one_position_and_is_final() -> bool:
    ledger = after(ACT, write(), REGRET, HALT)
    verdicts = [
        (was_permitted(SLICK, ledger, n), had_effect(SLICK, ledger, n, READING)) for n in (1, 2, 3)
    ]
    return verdicts == [(False, False), (True, True), (False, False)]


@ensure(lambda result: result)
def to_commit_to_anothers_action_enacts_nothing() -> bool:
    ledger = after(lambda now: by("bob", Enactment("bob", opening(CONSENT), mark(now))))
    return ledger.deeds != () and not was_permitted(SLICK, ledger, 2)


@ensure(lambda result: result)
def an_action_lapses_only_if_what_spoils_it_was_not_yet_seen() -> bool:
    stories = [[REGRET, enact(CONSENT, seen=1)], [REGRET, ACT], [REGRET, enact(seen=1)], []]
    found = [lapsed(SLICK, after(*steps), 3) for steps in stories]
    return found == [True, False, False, False] and not lapsed(SLICK, after(ACT, roster=OLD), 2)


# Accesses


@ensure(lambda result: result)
def any_one_loss_ends_an_access() -> bool:
    losses = [[REGRET], [HALT], [change(REVOKED)], [change(REMOVED), change(ROSTER)]]
    found = [justified(SLICK, after(ACT, *steps), 2, READING, 0) for steps in [[], *losses]]
    return found == [True, False, False, False, False] and not stands(SLICK, after(), 2, READING, 0)


@ensure(lambda result: result)
def a_rotation_or_an_earlier_absence_ends_none() -> bool:
    ledger = after(change(REMOVED), change(ROSTER), ACT, change(ROTATED))
    return justified(SLICK, ledger, 4, READING, 0)


@ensure(lambda result: result)
def an_access_ends_at_the_very_moment_that_its_policy_says() -> bool:
    ending = [says("bob", f"end if {AFTER_A_SECOND}. consent if not end.")]
    ending.append(says("bob", f"consent. error if {AFTER_A_SECOND}."))
    cases = [(after(enact(each)), now) for each in ending for now in (SECOND - 1, SECOND)]
    return [justified(SLICK, ledger, 2, READING, now) for ledger, now in cases] == [True, False] * 2


@ensure(lambda result: result)
def what_did_not_justify_an_access_at_first_never_does() -> bool:
    early = after(enact(says("bob", f"consent if {AFTER_A_SECOND}.")))
    mended = after(enact(CONSENT, draft := says("amy", "a.", draft=True)), change((RULES, draft)))
    cases = [(SLICK, ledger, 2, READING, SECOND) for ledger in (early, mended)]
    return all([stands(*case) and not justified(*case) and not allows(*case) for case in cases])


@ensure(lambda result: result)
def edition_1_ends_an_access_only_with_no_agreements_and_under_enforce() -> bool:
    lax = replace(OLD, enforcing=False)
    stories = [(OLD, change((CONSENT,))), (OLD, HALT), (lax, HALT)]
    found = [justified(SLICK, after(ACT, step, roster=r), 2, READING, 0) for r, step in stories]
    return found == [True, False, True]


@ensure(lambda result: result)
def observe_serves_any_effect_of_an_enacted_action() -> bool:
    ledgers = [after(each, HALT, roster=OBSERVING) for each in (enact(FORGED), enact())]
    return [serves(SLICK, ledger, ask(ledger), 0) for ledger in ledgers] == [True, False]


@ensure(lambda result: result)
def a_request_is_made_after_its_action_and_on_this_ledger() -> bool:
    ledger = after(ACT)
    good = ask(ledger)
    flawed = [
        ask(ledger, 1),
        *[by("dan", replace(good.content, mark=m)) for m in (None, Mark(FORK.seen * 2, 0))],
    ]
    return genuine(ledger, good) and not any([serves(SLICK, ledger, each, 0) for each in flawed])


@ensure(lambda result: result)
def a_retired_key_asks_for_nothing() -> bool:
    return not genuine(ledger := after(ACT, change(ROTATED)), ask(ledger))


@ensure(lambda result: result)
def a_request_is_timely_within_exactly_five_minutes() -> bool:
    ledger, times = after(ACT), [-SKEW - 1, -SKEW, SKEW, SKEW + 1]
    found = [timely(ledger, ask(ledger, time=SECOND + time).content, SECOND) for time in times]
    return found == [False, True, True, False] and SKEW == 300 * SECOND


@ensure(lambda result: result)
def an_action_dated_further_ahead_opens_nothing_yet() -> bool:
    ledgers = [after(enact(time=time)) for time in (SKEW, SKEW + 1)]
    return [timely(ledger, ask(ledger).content, 0) for ledger in ledgers] == [True, False]


@ensure(lambda result: result)
def edition_1_knows_no_time() -> bool:
    ledger, request = after(ACT, roster=OLD), Request[Message, Fact]("dan", "dan", 0, READS, 2)
    return timely(ledger, request, -9 * SKEW) and serves(SLICK, ledger, by("dan", request), 0)


@ensure(lambda result: result)
def a_write_is_judged_at_its_place_and_may_lapse_too() -> bool:
    stories = [[ACT, write(), REGRET], [ACT, REGRET, write(2)], [ACT, REGRET, write()], [ACT]]
    cases = [(SLICK, after(*steps), at) for steps, at in zip(stories, (3, 4, 4, 2), strict=True)]
    found = [(write_justified(*case), write_lapsed(*case)) for case in cases]
    return found == [(True, False), (False, True), (False, False), (False, False)]


@ensure(lambda result: result)
def an_action_that_only_stands_justifies_no_write_or_request() -> bool:
    ledger = after(enact(says("bob", f"consent if {AFTER_A_SECOND}.")), write(time=SECOND))
    request, now = ask(ledger, time=SECOND).content, mark(ledger, time=SECOND)
    found = [write_justified(SLICK, ledger, 3), write_lapsed(SLICK, ledger, 3)]
    found += [justified_at(SLICK, ledger, request, now)]
    return not any(found) and not follows_rules(SLICK, ROSTER, ledger.entries, request)


@ensure(lambda result: result)
def observe_lets_an_access_through_but_does_not_justify_it() -> bool:
    ledger = after(enact(FORGED), write(), roster=OBSERVING)
    request = ask(ledger).content
    found = [write_justified(SLICK, ledger, 3), write_lapsed(SLICK, ledger, 3)]
    found += [justified_at(SLICK, ledger, request, mark(ledger))]
    found += [follows_rules(SLICK, OBSERVING, ledger.entries, request)]
    return may_answer(SLICK, ledger, answer(ledger).content) and not any(found)


# Duties


@ensure(lambda result: result)
def a_permitted_action_binds_its_actor_alone_even_to_an_unknown_duty() -> bool:
    demands = says("bob", "amy must pay by soon. fog if not fog. dan must pay by soon if fog.")
    actions = [enact(demands), enact(demands, FORGED), enact(demands, GARBLE)]
    return [duties(SLICK, after(each), 2) for each in actions] == [[Duty("dan", "pay", 0)], [], []]


@ensure(lambda result: result)
def nothing_is_demanded_by_an_unreadable_action_or_by_none() -> bool:
    return demanded(SLICK, after(enact(DUTY, GARBLE)), 2) == demanded(SLICK, after(), 2) == []


@ensure(lambda result: result)
def an_action_of_edition_1_brings_no_duty() -> bool:
    ledger = after(OWE, change(ROSTER), roster=OLD)
    return duties(SLICK, ledger, 2) == [] and all(
        [dutiful(SLICK, ledger, n, READS, SECOND) for n in (1, 2)]
    )


@ensure(lambda result: result)
def a_duty_is_overdue_from_the_very_moment_that_it_is_due() -> bool:
    ledger, duty = after(OWE), Duty[Fact]("dan", "report", SECOND)
    found = [status(ledger, 2, duty, now) for now in (None, SECOND - 1, SECOND)]
    return found == [Status.OPEN, Status.OPEN, Status.OVERDUE]


@ensure(lambda result: result)
def a_duty_is_met_up_to_that_moment() -> bool:
    ledgers = [after(OWE, fulfil("report", time=time)) for time in (SECOND, SECOND + 1)]
    return [in_default(SLICK, ledger, 2, "dan", None) for ledger in ledgers] == [False, True]


@ensure(lambda result: result)
def only_the_actors_word_after_its_action_fulfils() -> bool:
    stories = [
        [fulfil("report"), OWE],
        [HALT, change((RULES,)), OWE, fulfil("report", agent="bob")],
    ]
    cases = [(SLICK, after(*steps), at) for steps, at in zip(stories, (3, 4), strict=True)]
    return all([in_default(*c, "dan", SECOND) and not in_default(*c, "bob", SECOND) for c in cases])


@ensure(lambda result: result)
def only_the_first_word_on_a_deed_counts() -> bool:
    again = fulfil("report", "pay", time=2 * SECOND)
    met, early = after(OWE, fulfil("report"), again), after(fulfil("report"), OWE, again)
    found = (
        in_default(SLICK, met, 2, "dan", SECOND),
        status(early, 3, Duty[Fact]("dan", "report", 0), 0),
    )
    return found == (False, Status.OVERDUE)


@ensure(lambda result: result)
def nobody_dates_a_fulfilment_before_its_own_earlier_entries() -> bool:
    bobs = Write[Message, Fact]("bob", 0, WRITES, 2, "bytes", Mark((), 2 * SECOND))
    own = [write(time=2 * SECOND), fulfil("pay", time=2 * SECOND)]
    others: list[Step] = [lambda _: by("bob", bobs), fulfil("pay", time=2 * SECOND, agent="bob")]
    ledgers = [after(OWE, step, fulfil("report")) for step in own + others]
    return [in_default(SLICK, each, 2, "dan", None) for each in ledgers] == [
        True,
        True,
        False,
        False,
    ]


@ensure(lambda result: result)
def nor_before_a_request_that_it_made_earlier() -> bool:
    ledger = after(OWE, fulfil("report"))
    marks = [mark(ledger, seen, 2 * SECOND) for seen in (2, 3)]
    return [in_default(SLICK, ledger, 2, "dan", None, [each]) for each in marks] == [True, False]


@ensure(lambda result: result)
def an_entry_of_edition_1_dates_nothing() -> bool:
    ledger = after(ACT, change(ROSTER), OWE, fulfil("report"), roster=OLD)
    return not in_default(SLICK, ledger, 4, "dan", SECOND)


@ensure(lambda result: result)
def one_overdue_duty_ends_an_access_and_a_late_word_mends_it() -> bool:
    two = after(enact(CONSENT, DUTY, says("bob", "dan must pay by (1 day).")))
    cases = [
        (two, SECOND - 1),
        (two, SECOND),
        (after(OWE, fulfil("report", time=9 * SECOND)), SECOND),
    ]
    return [justified(SLICK, each, 2, READING, now) for each, now in cases] == [True, False, True]


@ensure(lambda result: result)
def so_does_a_duty_that_arises_later_or_erasing_the_asset() -> bool:
    later = says("bob", f"dan must rest by (1 day). dan must pay by (1 day) if {AFTER_A_SECOND}.")
    cases = [(after(enact(CONSENT, later)), SECOND), (after(OWE, fulfil(("erase", "scans"))), 0)]
    return not any([justified(SLICK, ledger, 2, READING, now) for ledger, now in cases])


# Confidence. Amy wrote both copies here: `news` for all, and `secret` for Bob.

ADDRESSING = Addressing[str](lambda _: "amy", {"secret": ("bob",)}.get)
LETTER, LEAK = [Disclosure("dan", receiver, ("news", "secret")) for receiver in ("bob", "eve")]


@ensure(lambda result: result)
def a_secret_goes_only_to_its_author_and_its_audience() -> bool:
    sent = [discreet(ADDRESSING, Gossip("dan", name, "secret")) for name in ("amy", "bob", "eve")]
    return sent == [True, True, False] and discreet(ADDRESSING, Forget("eve", "secret"))


@ensure(lambda result: result)
def a_secret_is_never_proposed() -> bool:
    return discreet(ADDRESSING, Agree(("news",))) and not discreet(ADDRESSING, Agree(LETTER.copies))


@ensure(lambda result: result)
def a_letter_with_a_secret_needs_a_true_disclosure_by_its_sender() -> bool:
    others = [replace(LETTER, receiver="amy"), replace(LETTER, copies=("news",))]
    signed = [by("dan", LETTER), None, by("bob", LETTER), *[by("dan", each) for each in others]]
    found = [admits(ADDRESSING, after(change(ROTATED)), LETTER, each) for each in signed]
    return found == [True, False, False, False, False]


@ensure(lambda result: result)
def a_letter_without_one_needs_none() -> bool:
    news = replace(LEAK, copies=("news",))
    return all([admits(ADDRESSING, after(), news, each) for each in (None, by("dan", news))])


@ensure(lambda result: result)
def a_leak_is_refused_and_blames_whoever_signed_it_as_its_sender() -> bool:
    ledger, leak = after(change(ROTATED)), by("dan", LEAK)
    cases = [
        (leak, "dan"),
        (by("dan", LETTER), "dan"),
        (by("bob", LEAK), "dan"),
        (by("bob", LEAK), "bob"),
    ]
    found = [leaked_by(ADDRESSING, ledger, *case) for case in cases]
    return found == [True, False, False, False] and not admits(ADDRESSING, ledger, LEAK, leak)


# Vouching


@ensure(lambda result: result)
def grounds_must_all_count_at_their_mark_and_bear_the_fact_out() -> bool:
    ledger = after(REGRET)
    flawed = [
        Grounds(0, c, mark(ledger, 1)) for c in [(CONSENT, FORGED), (CONSENT, GARBLE), (NOTE,)]
    ]
    flawed.append(Grounds(0, (CONSENT,), mark(ledger)))
    good = Grounds(0, (CONSENT,), mark(ledger, 1))
    found = [groundless(SLICK, ledger, each, "consent") for each in [good, *flawed]]
    return found == [False, True, True, True, True]


@ensure(lambda result: result)
def grounds_on_a_fork_are_neither_good_nor_bad() -> bool:
    case = (SLICK, after(), Grounds(0, (CONSENT,), FORK), "consent")
    return not grounded(*case) and not groundless(*case)


@ensure(lambda result: result)
def a_vouching_is_stale_from_its_grounds_withdrawal_until_its_own() -> bool:
    stories = [[], [REGRET], [REGRET, withdraw("dan", NOTE)]]
    grounds = Grounds(0, (CONSENT,), mark(after()))
    found = [stale(SLICK, after(*steps), NOTE, grounds, "consent", 0) for steps in stories]
    return found == [False, True, False]


# Receipts and blame


@ensure(lambda result: result)
def a_receipt_is_its_holders_word_whatever_becomes_of_the_key_later() -> bool:
    ledger = after(ACT, change(ROTATED), change(REVOKED))
    good = answer(ledger, seen=3)
    receipts = [good, answer(ledger), replace(good, key="bob"), answer(ledger, mark=FORK)]
    return [attested(SLICK, ledger, each) for each in receipts] == [True, False, False, False]


@ensure(lambda result: result)
def a_holder_serves_only_in_time_and_what_it_wrote_but_may_always_refuse() -> bool:
    ledger = after(ACT, write())
    good = [answer(ledger), answer(ledger, 1, contents=None)]
    bad = [answer(ledger, 1), answer(ledger, mark=mark(ledger, time=SKEW + 1))]
    bad += [answer(ledger, contents="other"), answer(ledger, write=2), answer(ledger, write=None)]
    found = [may_answer(SLICK, ledger, each.content) for each in good + bad]
    return found == [True] * 2 + [False] * 5


@ensure(lambda result: result)
def a_write_of_another_asset_is_not_served() -> bool:
    asked = replace(ask(ledger := after(ACT, write())).content, effect=("dan", "reads", "notes"))
    return not faithful(SLICK, ledger, answer(ledger, request=by("dan", asked)).content)


@ensure(lambda result: result)
def a_write_that_was_not_let_through_is_not_served() -> bool:
    return not faithful(
        SLICK, ledger := after(ACT, REGRET, write()), answer(ledger, write=4).content
    )


@ensure(lambda result: result)
def only_a_member_under_edition_1_serves_without_naming_a_write() -> bool:
    ledgers = [after(change(ROSTER), roster=r) for r in (OLD, replace(OLD, members=(AMY, BOB)))]
    return [faithful(SLICK, each, answer(each, write=None).content) for each in ledgers] == [
        True,
        False,
    ]


@ensure(lambda result: result)
def a_prohibited_action_blames_its_actor_unless_it_lapsed() -> bool:
    stories = [[REGRET, ACT], [REGRET, enact(CONSENT, seen=1)], [ACT, REGRET]]
    old = actor_at_fault(SLICK, after(enact(FORGED), roster=OLD), 2, "dan")
    return [blamed(trace("amy", after(*steps))) for steps in stories] == [
        ["dan"],
        [],
        [],
    ] and not old


@ensure(lambda result: result)
def so_does_an_unjustified_write_its_writer() -> bool:
    stories = [[ACT, REGRET, write()], [ACT, REGRET, write(2)], [ACT, write(), REGRET]]
    nobodys = writer_at_fault(SLICK, after(ACT), 2, "dan")
    return [blamed(trace("amy", after(*steps))) for steps in stories] == [
        ["dan"],
        [],
        [],
    ] and not nobodys


@ensure(lambda result: result)
def a_holder_is_judged_at_its_own_mark() -> bool:
    ledger = after(ACT, write(), REGRET)
    receipts = [answer(ledger, 3), answer(ledger, 3, 3), replace(answer(ledger), key="bob")]
    return [holder_at_fault(SLICK, ledger, each) for each in receipts] == [True, False, False]


@ensure(lambda result: result)
def a_reader_is_excused_by_either_mark_or_by_a_refusal() -> bool:
    ledger = after(ACT, write(), REGRET, change(ROTATED))
    excused = [answer(ledger, 3), answer(ledger, seen=3), answer(ledger, contents=None)]
    found = [reader_at_fault(SLICK, ledger, each) for each in [answer(ledger), *excused]]
    return found == [True, False, False, False]


@ensure(lambda result: result)
def a_reader_answers_for_asking_too_early_if_both_sides_signed() -> bool:
    ledger = after(ACT)
    early = answer(ledger, 1, contents=None)
    asked = early.content.request.content
    requests = [by("bob", asked), *[by("dan", replace(asked, mark=m)) for m in (None, FORK)]]
    unsigned = [replace(early, key="bob"), *[answer(ledger, request=each) for each in requests]]
    found = [reader_at_fault(SLICK, ledger, each) for each in [early, *unsigned]]
    return found == [True, False, False, False, False]


@ensure(lambda result: result)
def a_receipt_blames_only_the_side_that_is_at_fault() -> bool:
    ledger = after(ACT, write())
    asked = [by("dan", replace(ask(ledger, seen).content, holder="bob")) for seen in (3, 1)]
    served, refused = (
        answer(ledger, request=asked[0]),
        answer(ledger, request=asked[1], contents=None),
    )
    found = [blamed(trace("amy", ledger, replace(each, key="bob"))) for each in (served, refused)]
    return found == [["bob"], ["dan"]]


@ensure(lambda result: result)
def to_seal_one_forged_receipt_blames_the_keeper_if_the_seal_is_its_own() -> bool:
    ledger = after(ACT, write(), change(ROTATED))
    honest = trace("dan", ledger, answer(ledger, 3, contents=None))
    lie = trace("dan", ledger, *honest.content.receipts, replace(answer(ledger), key="bob"))
    return [blamed(each) for each in (lie, honest, replace(lie, key="bob"))] == [["dan"], [], []]


@ensure(lambda result: result)
def to_sign_two_histories_is_a_fault_but_to_be_shown_one_is_not() -> bool:
    one, other = after(change(ROTATED), HALT), after(change(ROTATED), REGRET)
    pairs = [("dan", "dan"), ("dan", "bob")]
    found = [blamed(trace(first, one), trace(second, other)) for first, second in pairs]
    framed = blamed(trace("dan", one), replace(trace("dan", other), key="bob"))
    return found == [["dan"], []] and framed == []


@ensure(lambda result: result)
def a_key_that_only_one_branch_gives_blames_nobody_beside_a_trace_that_speaks_against_it() -> bool:
    def by_new_key(ledger: Ledger) -> Signed[Enactment[Message, Fact]]:
        return by("new", Enactment("dan", opening(FORGED), mark(ledger)))

    framing = trace("amy", after(change(ROTATED), by_new_key))
    against = [trace("dan", after(REGRET)), trace("bob", after(change(REMOVED)))]
    silent = [trace("dan", after()), trace("bob", after(REGRET)), replace(against[0], key="bob")]
    found = [blamed(framing, other) for other in against + silent]
    return found == [[]] * 2 + [["dan"]] * 3


@ensure(lambda result: result)
def only_a_trace_that_parts_and_is_the_agents_own_speaks_against_another() -> bool:
    other, ledger = trace("amy", after(HALT)), after(REGRET)
    ones = [trace("dan", ledger), by("dan", trace("bob", ledger).content)]
    ones += [trace("dan", after(HALT, REGRET))]
    found = [speaks_against(SLICK, ROSTER, one, other, "dan") for one in ones]
    # A key that has been rotated can still seal.
    one, other = [trace("dan", after(change(ROTATED), last)) for last in (HALT, REGRET)]
    return found == [True, False, False] and speaks_against(SLICK, ROSTER, one, other, "dan")


@ensure(lambda result: result)
def a_key_is_disputed_only_if_one_branch_gave_it_and_the_other_did_not() -> bool:
    traces = [trace("dan", after(REGRET)), trace("amy", after(change(ROTATED)))]
    found = [disputed(SLICK, ROSTER, traces, "dan", key) for key in ("new", "dan", "unknown")]
    return found == [True, False, False]


@ensure(lambda result: result)
def an_entry_is_its_signers_claim_if_the_key_counts_where_it_stands() -> bool:
    def forked(key: str) -> Step:
        return lambda _: by(key, Enactment("dan", opening(), FORK))

    stories = [(ACT, change(REVOKED), forked(key)) for key in ("new", "dan")]
    return [blamed(trace("amy", after(*steps))) for steps in stories] == [["dan"], []]


@ensure(lambda result: result)
def a_disputed_key_signs_no_second_history() -> bool:
    framing = by("new", trace("dan", after(change(ROTATED))).content)
    return blamed(trace("dan", after(REGRET)), framing) == []


@ensure(lambda result: result)
def a_key_speaks_for_its_agent_only_in_claims_in_that_name() -> bool:
    posing = replace(trace("bob", after(HALT)), key="dan")
    return blamed(trace("dan", after(REGRET)), posing) == []


@ensure(lambda result: result)
def it_takes_a_trace_to_compare_heads_at_different_positions() -> bool:
    longer = after(REGRET, HALT)
    short, long = ask(after(HALT)).content, ask(longer).content
    traces = [trace("amy", after()), trace("amy", longer)]
    found = [two_histories(traces, short, long), two_histories(traces[:1], short, long)]
    forked = two_histories([], short, ask(longer, 2).content)
    return (
        found == [True, False]
        and forked
        and not two_histories(traces, long, ask(longer, 2).content)
    )


@ensure(lambda result: result)
def to_follow_the_rules_is_to_check_what_one_has_seen() -> bool:
    ledger = after(ACT, write(), REGRET)

    def claims(seen: int) -> list[Any]:
        now = mark(ledger, seen)
        deeds = [Enactment("dan", opening(CONSENT), now), Write("dan", 0, WRITES, 2, "bytes", now)]
        return [*deeds, ask(ledger, seen).content, answer(ledger, 3, seen).content]

    found = [follows_rules(SLICK, ROSTER, ledger.entries, c) for c in claims(3) + claims(4)]
    return found == [True] * 4 + [False] * 4


@ensure(lambda result: result)
def an_honest_agent_keeps_to_one_history_and_keeps_only_good_receipts() -> bool:
    ledger = after(ACT, write())
    good, forged = answer(ledger), replace(answer(ledger), key="bob")
    journals = [
        trace("dan", ledger, good),
        trace("dan", ledger, good, forged),
        trace("dan", after(HALT)),
    ]
    found = [follows_rules(SLICK, ROSTER, ledger.entries, each.content) for each in journals]
    return found == [True, False, False]


@ensure(lambda result: result)
def no_rule_speaks_of_a_fulfilment_or_of_a_deed_of_edition_1() -> bool:
    claims: list[Any] = [Fulfilment("dan", (), Mark((), 0)), Enactment("dan", opening(FORGED))]
    return all([follows_rules(SLICK, ROSTER, (), claim) for claim in claims])


# Rows. Dan's table is the write at position 4, and his action is at position 3.

STUDY = says(
    "amy",
    """A reads scans and A writes scans if actor A and bob says consent.
    bob reads scans. bob writes scans. dan reads notes if { now > 1970-01-01 }.
    A sees S in scans if actor A and dan says (S consents).""",
)
REGISTER = tuple([Consent[Message, Fact](s, (s, "consents"), says("dan", s + ".")) for s in "pq"])


def studying(*steps: Step, roster: Roster = ROSTER, written: Fact = WRITES) -> Ledger:
    def act(ledger: Ledger) -> Signed[Enactment[Message, Fact]]:
        return by("dan", Enactment("dan", Opening("dan", 0, STUDY, (CONSENT,)), mark(ledger)))

    def keep(ledger: Ledger) -> Signed[Write[Message, Fact]]:
        return by("dan", Write("dan", 0, written, 3, "table", mark(ledger)))

    return after(change((STUDY,)), act, keep, *steps, roster=roster)


def selects(ledger: Ledger, *subjects: str, **asked: Any) -> Receipt[Message, Fact]:
    request = by("dan", replace(replace(ask(ledger).content, action=3), **asked))
    return Receipt(request, mark(ledger), "rows", 4, Selection(REGISTER, subjects))


@ensure(lambda result: result)
def one_row_without_consent_blames_its_holder_and_one_left_out_does_not() -> bool:
    ledger = studying()
    receipts = [by("dan", selects(ledger, *subjects)) for subjects in ("pq", "p", "pr")]
    return [blamed(trace("amy", ledger, each)) for each in receipts] == [[], [], ["dan"]]


@ensure(lambda result: result)
def only_its_holder_withdraws_a_consent() -> bool:
    ledger = studying(withdraw("dan", REGISTER[0].tag), withdraw("bob", REGISTER[1].tag))
    return [consented(SLICK, ledger, selects(ledger, subject)) for subject in "pq"] == [False, True]


@ensure(lambda result: result)
def rows_go_only_to_a_justified_read_even_under_observe_and_by_who_reads() -> bool:
    ledger, ended = studying(), studying(REGRET, roster=OBSERVING)
    others = selects(ledger, "p", reader="bob", effect=("bob", "reads", "scans"))
    later = replace(selects(ledger, effect=("dan", "reads", "notes")), mark=mark(ledger, time=1))
    found = [consented(SLICK, ledger, each) for each in (selects(ledger, action=1), others, later)]
    return not any(found) and not consented(SLICK, ended, selects(ended))


@ensure(lambda result: result)
def rows_name_a_write_by_their_holder() -> bool:
    ledger = studying(written=("bob", "writes", "scans"))
    upgraded = after(change(ROSTER), roster=OLD)
    others, unwritten = selects(ledger, holder="bob"), replace(selects(upgraded), write=None)
    return not faithful(SLICK, ledger, others) and not faithful(SLICK, upgraded, unwritten)


# The findings on duties, leaks and vouching. Dan's `SECRET` is for Bob alone.

SECRET = says("dan", "secret.", salt="bob")
SECRECY = Addressing[Copy](lambda _: "dan", lambda copy: ("bob",) if copy == SECRET else None)
TOLD = by("dan", Disclosure("dan", "amy", (SECRET,)))
UNFOUNDED = Vouched(NOTE, Grounds(0, (CONSENT,), mark(after(), time=2 * SECOND)), "note")


def all_blamed(*traces: Trace[Message, Fact], now: int | None = None) -> list[str]:
    names = ("amy", "bob", "dan")
    return [name for name in names if findings.blamed(SLICK, SECRECY, ROSTER, traces, name, now)]


def keeping(ledger: Ledger, *kept: Any, keeper: str = "amy") -> Trace[Message, Fact]:
    """With disclosures and vouched facts, noted at the ledger's end."""
    noted = [(len(ledger.entries), each) for each in kept]
    told = tuple([pair for pair in noted if isinstance(pair[1], Signed)])
    vouched = tuple([pair for pair in noted if isinstance(pair[1], Vouched)])
    return by(keeper, Journal(keeper, ledger.entries, (), told, vouched))


@ensure(lambda result: result)
def a_duty_is_overdue_only_where_nothing_parts_or_on_its_agents_own_branch() -> bool:
    done, owing = trace("amy", after(OWE, fulfil("report"))), after(OWE, change(ROTATED))
    halted = after(OWE, HALT)
    others = [trace("bob", halted), replace(trace("dan", halted), key="bob")]
    others += [by("dan", trace("bob", halted).content), trace("dan", after(OWE))]
    old_seal = [
        trace("amy", after(OWE, change(ROTATED), REGRET)),
        trace("dan", after(OWE, change(ROTATED), HALT)),
    ]
    return (
        all_blamed(trace("amy", after(OWE)), trace("amy", owing), now=SECOND) == ["dan"]
        and all_blamed(done, trace("dan", halted), now=SECOND) == ["dan"]
        and [all_blamed(done, other, now=SECOND) for other in others] == [[]] * 4
        and all_blamed(*old_seal, now=SECOND) == ["dan"]
    )


@ensure(lambda result: result)
def any_later_time_that_it_signed_before_makes_an_agents_fulfilment_late() -> bool:
    ledger = after(OWE, change(ROTATED), lambda it: by("new", fulfil("report")(it).content))  # type: ignore[union-attr]
    late = ask(ledger, 3, 2 * SECOND)
    others = [replace(late, key="bob"), by("dan", replace(late.content, reader="bob"))]
    others += [by("dan", replace(late.content, mark=replace(FORK, time=2 * SECOND)))]
    refusals = [answer(ledger, request=each, contents=None) for each in [late, *others]]
    cases = [
        findings.defaulted(SLICK, ROSTER, [trace("amy", ledger, r)], "dan", None) for r in refusals
    ]
    return cases == [True, False, False, False]


@ensure(lambda result: result)
def the_marks_in_an_agents_name_are_those_of_its_claims_and_its_grounds() -> bool:
    kept = keeping(after(ACT), UNFOUNDED, keeper="dan")
    return [len(marks_in(SLICK, kept, name)) for name in ("dan", "bob")] == [2, 0]


@ensure(lambda result: result)
def a_punctual_agent_has_seen_its_fulfilment_whenever_it_signs_after_the_deadline() -> bool:
    ledger = after(OWE, fulfil("report"), enact(CONSENT, says("bob", "dan must pay by (1 day).")))
    marks = [mark(ledger, 2, SECOND), mark(ledger, 3, SECOND + 1), replace(FORK, time=SECOND + 1)]
    late = mark(ledger, 2, SECOND + 1)
    cases = [("dan", each) for each in marks] + [("bob", late), ("dan", late)]
    return [punctual(SLICK, ledger, *case) for case in cases] == [True] * 4 + [False]


@ensure(lambda result: result)
def a_leak_or_a_groundless_fact_blames_whoever_signed_it_with_any_key_of_its_own() -> bool:
    ledger = after(change(ROTATED))
    harmless = [replace(TOLD, key="bob"), replace(UNFOUNDED, fact="consent")]
    harmless += [replace(UNFOUNDED, copy=replace(NOTE, key="bob"))]
    return (
        all_blamed(keeping(ledger, *harmless)) == []
        and all_blamed(keeping(ledger, *harmless, TOLD)) == ["dan"]
        and all_blamed(keeping(ledger, *harmless, UNFOUNDED)) == ["dan"]
    )


@ensure(lambda result: result)
def a_branch_with_a_disputed_key_blames_its_agent_for_neither() -> bool:
    framing, own = after(change(ROTATED)), trace("dan", after(REGRET))
    by_bob = by("bob", Disclosure("bob", "amy", (SECRET,)))
    return all_blamed(keeping(framing, TOLD, UNFOUNDED, by_bob), own) == ["bob"]


@ensure(lambda result: result)
def a_key_of_another_agent_that_is_in_dispute_spares_nobody_else() -> bool:
    swapped = replace(ROSTER, members=(AMY, ("bob", "new"), DAN))
    traces = [trace("amy", after(change(ROTATED))), trace("dan", after(change(swapped)))]
    return findings.undisputed(SLICK, ROSTER, traces, traces[1], "dan")


@ensure(lambda result: result)
def the_other_findings_count_too() -> bool:
    return all_blamed(trace("amy", after(REGRET, ACT))) == ["dan"]
