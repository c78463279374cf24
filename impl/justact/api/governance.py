"""The changes that administrators sign: of the agreements, and of the roster."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from justact.api import admission, proposals
from justact.api.comparing import Comparison
from justact.api.messages import File, FilePath, Message, PolicySource, draft
from justact.api.proposals import Proposal
from justact.api.slips import refuse_over_the_bound, warn_of_loopholes
from justact.api.statements import (
    Reference,
    agreements_author,
    check_before_signing,
    described,
    find,
    refuse_empty,
    sign_drafts,
    split,
)
from justact.api.verifying import Verification
from justact.core.documents import RosterChange, describe
from justact.core.epoch import Epoch
from justact.core.knowledge import Knowledge
from justact.core.roster import Roster
from justact.core.statements import Action, Statement
from justact.errors import InputError, RefusedError, warn
from justact.node.follower import Packet
from justact.node.node import Node
from justact.terminal import flag, listed, shell_words


@dataclass(frozen=True)
class Change:
    """A change that is `applied`, or else proposed. `agreements` is `None` for the roster's."""

    applied: bool
    approvals: tuple[str, ...]
    needed: int
    changes: tuple[str, ...]
    agreements: tuple[Message, ...] | None
    comparison: Comparison | None = None
    """With `show`, what new agreements would gain and lose, by the statements in view."""
    verification: Verification | None = None
    """With `claims`, whether they would hold."""


Queued: TypeAlias = tuple[str | None, Change]
"""A change that is to be applied has a ticket, and holds once that is settled."""


@dataclass(frozen=True)
class Member:
    """An agent and all its signing keys. One that was removed has no `fingerprint`."""

    name: str
    fingerprint: str | None
    keys: Mapping[str, Literal["current", "retired", "revoked"]]


@dataclass(frozen=True)
class Members:
    """The roster as it is now."""

    system: str
    agents: tuple[Member, ...]
    administrators: tuple[str, ...]
    threshold: int
    edition: int
    office: str | None
    bounds: Mapping[str, int]


def members(now: Epoch) -> Members:
    roster, agents = now.roster, []
    for name, keys in now.keys.items():
        current = roster.agents.get(name)
        states: dict[str, Literal["current", "retired", "revoked"]] = {
            key: "revoked" if key in roster.revoked else "retired" for key in keys
        }
        if current:
            states[current.sign] = "current"
        agents.append(Member(name, current.fingerprint if current else None, states))
    rules = (roster.administrators, roster.threshold, roster.edition, roster.office or None)
    return Members(now.system, tuple(agents), *rules, now.bounds._asdict())


def agreement(knows: Knowledge, given: Message | PolicySource) -> Statement:
    """A text or a file is the office's, or else the agent's, whoever has stated those rules."""
    if isinstance(given, Message):
        return find(knows, given)
    if not isinstance(given, Reference):
        return draft(agreements_author(knows), given)
    (author, rest), ours = split(knows, given), (knows.name, agreements_author(knows))
    if author in (None, *ours) and os.path.isfile(rest):
        return draft(author or agreements_author(knows), File(rest))
    found = find(knows, given, preferred=[s for s in knows.view if s.author in ours])
    # Anyone can give a statement the name of a file that the administrator has mislaid.
    if author is None and found.author not in ours and rest.endswith(".slick"):
        raise InputError.at(
            rest,
            f"there is no such file; for the statement of that name by {found.author}, "
            "give its id or AUTHOR=NAME",
        )
    return found


def files_in(agreements: Sequence[Message | PolicySource]) -> Iterator[FilePath]:
    """Every path that these may be read from."""
    for given in agreements:
        if isinstance(given, os.PathLike):
            yield given
        elif isinstance(given, Reference):
            yield from (given, given.partition("=")[2])


def checked(node: Node, given: Sequence[Message | PolicySource], force: bool) -> list[Statement]:
    agreements = list(dict.fromkeys(agreement(node.knows, each) for each in given))
    for statement in agreements:
        check_before_signing(node, statement, force)
    warn_of_loopholes(agreements)
    return agreements


def agree(
    node: Node, agreements: Sequence[Statement], force: bool, file: FilePath | None = None
) -> Queued:
    now = node.knows.ledger.now
    for statement in [] if force else [each for each in agreements if each not in now.agreements]:
        if any(each.contents for each in now.agreements):
            refuse_empty(statement, "be an agreement that forbids nothing")
        advice = "Nothing was changed. Raise the bound with `justact roster`, or give --force."
        action = Action(node.name, statement)
        refuse_over_the_bound(action, now.bounds, node.identity.clock(), advice)
    sign_drafts(node, agreements)
    packet = node.control.propose_agreements(agreements)
    if file is not None:
        # The file is gossip too: it takes the statements to whoever submits it.
        for statement in agreements:
            if statement in node.knows.view:
                node.control.gossip(statement, node.knows.ledger.now.roster.administrators)
    return _put_forward(node, packet, file)


def change_roster(node: Node, roster: Roster, file: FilePath | None) -> Queued:
    now = node.knows.ledger.now
    if not proposals.roster_differences(now, roster):
        raise InputError("this would change nothing in the roster")
    if problem := now.succession_problem(roster):
        raise InputError(f"cannot change the roster: {problem}")
    _check_newcomers(now, roster)
    _warn_of_lasting_statements(node.knows, roster)
    return _put_forward(node, Packet(RosterChange(now.serial, roster)), file)


def _check_newcomers(now: Epoch, roster: Roster) -> None:
    """A former agent's statements still count, so its name must not be mimicked either."""
    admission.check_names(filter(None, [*roster.agents, roster.office]), [*now.keys, *now.offices])
    old = now.roster.agents
    admission.check_keys({name: k for name, k in roster.agents.items() if old.get(name) != k})


def _warn_of_lasting_statements(knows: Knowledge, roster: Roster) -> None:
    now = knows.ledger.now
    for name in now.roster.agents:
        if name not in roster.agents and not set(now.keys[name]) <= set(roster.revoked):
            own = [each for each in knows.view if each.author == name and knows.counts(each)]
            seen = [described(Message._of(each)) for each in own if each not in now.agreements]
            command = shell_words("justact", "roster", *flag("--revoke", name))
            warn(
                f"the statements of {name} go on counting once it is removed, and it can then "
                f"withdraw none; in view here: {listed(seen[::-1]) or 'none'}. Have it withdraw "
                f"them first, or end them all with: {command}"
            )


def _put_forward(node: Node, packet: Packet, file: FilePath | None) -> Queued:
    control, now = node.control, node.knows.ledger.now
    if file is None or node.name in now.roster.administrators:
        packet = control.approved(packet)
    proposal = Proposal.of(now.system, packet)
    if file is not None:
        # The statements in the file must be in the journal before the file can leave.
        node.journal.commit()
        proposals.save_proposal(file, proposal)
        return None, _change(now, proposal, applied=False)
    try:
        ticket = control.submit(packet)
    except RefusedError as error:
        if now.roster.threshold == 1:
            raise
        raise RefusedError(f"{error}; collect them with --proposal FILE") from None
    return ticket, _change(now, proposal, applied=True)


def proposed(now: Epoch, proposal: Proposal) -> list[Statement]:
    """The agreements that would be in force."""
    if isinstance(proposal.change, RosterChange):
        return list(now.agreements)
    return [text.statement() for text in proposal.texts]


def approve(
    node: Node, file: FilePath, show: bool, verified: Sequence[Statement] | None = None
) -> Queued:
    now = node.knows.ledger.now
    proposal = proposals.read_proposal(file, now.system)
    if verified is not None and verified != proposed(now, proposal):
        raise InputError.at(file, "this changed while its claims were verified; try again")
    # A signature on a later number would be a blank cheque for a state that is not known yet.
    if proposal.change.serial != now.serial:
        reason = "the proposal is out of date: it was made, or another change came first"
        node.journal.refuse(describe(proposal.change), reason)
    try:
        if unsigned := sorted(proposal.change.approvals.keys() - now.approvers(proposal.change)):
            raise InputError(
                f"this proposal is damaged or altered: it is not what {unsigned[0]} has signed "
                "as an administrator; ask for the file again"
            )
        if isinstance(proposal.change, RosterChange):
            _check_newcomers(now, proposal.change.roster)
            _warn_of_lasting_statements(node.knows, proposal.change.roster)
    except InputError as error:
        if not show:
            raise InputError.at(file, str(error)) from None
        warn(str(error))
    if show:
        texts = (text.statement() for text in proposal.texts)
        warn_of_loopholes([each for each in texts if each.problem is None])
        return None, _change(now, proposal, applied=False, in_full=True)
    proposal = Proposal.of(now.system, node.control.approved(proposal.packet))
    proposals.save_proposal(file, proposal)
    applied = len(now.approvers(proposal.change)) >= now.roster.threshold
    return node.control.submit(proposal.packet) if applied else None, _change(
        now, proposal, applied
    )


def _change(now: Epoch, proposal: Proposal, applied: bool, in_full: bool = False) -> Change:
    agreements, lines = None, []
    if isinstance(proposal.change, RosterChange):
        lines = proposals.roster_differences(now, proposal.change.roster)
    elif not (agreements := tuple(Message._of(text.statement()) for text in proposal.texts)):
        lines = ["withdraw all agreements"]
    for message in agreements or ():
        lines.append(f"agree {described(message)}")
        if in_full:
            lines += [f"  | {line}".expandtabs() for line in message.text.rstrip().split("\n")]
    approvals = tuple(now.approvers(proposal.change))
    return Change(applied, approvals, now.roster.threshold, tuple(lines), agreements)
