"""`justact agree`, `roster` and `approve`: the changes that administrators sign."""

import argparse
import os
from collections.abc import Iterator

from justact.api import proposals
from justact.api.proposals import SHORT_KEY, Proposal
from justact.cli import system
from justact.cli.system import MESSAGE_HELP, message_fields, message_text, plain_text
from justact.core.documents import RosterChange, describe
from justact.core.epoch import Epoch
from justact.core.statements import Statement
from justact.errors import InputError, RefusedError
from justact.hosts.folder.keyfiles import read_public
from justact.hosts.host import Host
from justact.node.follower import Packet
from justact.node.node import Node

Answer = tuple[dict[str, object], list[str]]


def _add_proposal_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--proposal",
        metavar="FILE",
        help="only write the change to this file, for administrators to `justact approve`",
    )


def _description(now: Epoch, proposal: Proposal, in_full: bool) -> Iterator[str]:
    if isinstance(proposal.change, RosterChange):
        yield from proposals.roster_differences(now, proposal.change.roster)
    elif not proposal.texts:
        yield "withdraw all agreements"
    for text in proposal.texts:
        yield f"agree {message_text(text.statement())}"
        if in_full:
            yield from (f"  | {line}".expandtabs() for line in text.text.rstrip().split("\n"))


def _answer(now: Epoch, proposal: Proposal, applied: bool, in_full: bool = False) -> Answer:
    approvers, needed = now.approvers(proposal.change), now.roster.threshold
    changes = list(_description(now, proposal, in_full))
    signed = f"signed by {', '.join(approvers) or 'nobody'}"
    missing = max(needed - len(approvers), 0)
    heading = f"In force, {signed}:" if applied else f"Proposed, {signed}; it needs {missing} more:"
    fields = {"applied": applied, "approvals": approvers, "needed": needed, "changes": changes}
    agreements = [message_fields(text.statement()) for text in proposal.texts]
    more = {} if isinstance(proposal.change, RosterChange) else {"agreements": agreements}
    return {**fields, **more}, [heading, *(f"  {line}" for line in changes)]


def _put_forward(host: Host, packet: Packet, file: str | None) -> Answer:
    control, now = host.node.control, host.node.knows.ledger.now
    if file is None or host.name in now.roster.administrators:
        packet = control.approved(packet)
    proposal = Proposal.of(now.system, packet)
    if file is not None:
        # The statements in the file must be in the journal before the file can leave.
        host.node.journal.commit()
        proposals.save_proposal(file, proposal)
        return _answer(now, proposal, applied=False)
    try:
        ticket = control.submit(packet)
    except RefusedError as error:
        if now.roster.threshold == 1:
            raise
        raise RefusedError(f"{error}; collect them with --proposal FILE") from None
    host.settle(ticket)
    return _answer(now, proposal, applied=True)


def configure_agree(parser: argparse.ArgumentParser) -> None:
    text = f"{MESSAGE_HELP}; a new file is stated first. Together they replace all agreements"
    parser.add_argument("messages", nargs="*", metavar="MESSAGE", help=text)
    parser.add_argument("--none", action="store_true", help="withdraw all, which stops all access")
    _add_proposal_argument(parser)
    system.add_agent_arguments(parser)


def _stated(node: Node, reference: str) -> Statement:
    if os.path.isfile(reference) and not system.matching_messages(node.knows, reference):
        statement = system.load_statement(node.name, reference)
    else:
        statement = system.find_message(node.knows, reference)
    if statement.author == node.name and node.control.needs_stating(statement):
        node.control.state(statement)
    return statement


def run_agree(args: argparse.Namespace) -> int:
    if bool(args.messages) == args.none:
        raise InputError("name the new agreements, or give --none to withdraw them all")
    with system.acting(args) as host:
        node = host.node
        agreements = list(dict.fromkeys(_stated(node, text) for text in args.messages))
        packet = node.control.propose_agreements(agreements)
        if args.proposal is not None:
            # The file is gossip too: it takes the statements to whoever submits it.
            for statement in agreements:
                node.control.gossip(statement, node.knows.ledger.now.roster.administrators)
        answer = _put_forward(host, packet, args.proposal)
    system.answer(args, *answer)
    return 0


def configure_roster(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("changes, which combine and repeat; with none, it is shown")
    for flag, metavar, text in [
        ("add", "AGENT.pub", "admit an agent"),
        ("remove", "AGENT", "end its membership; its statements keep counting"),
        ("rotate", "AGENT.pub", "replace its keys; what it signed keeps counting"),
        ("revoke", "AGENT|KEY", "void all its keys so far, or one; without --rotate it leaves"),
        ("admin", "AGENT", "replace the administrators by those given"),
    ]:
        kind = str if metavar.endswith(".pub") else plain_text
        group.add_argument(
            f"--{flag}", action="append", default=[], type=kind, metavar=metavar, help=text
        )
    group.add_argument("--threshold", type=int, metavar="N", help="how many must sign a change")
    _add_proposal_argument(parser)
    system.add_agent_arguments(parser)


def _roster_answer(now: Epoch) -> Answer:
    roster, agents, lines = now.roster, [], []
    for name, keys in now.keys.items():
        current = roster.agents.get(name)
        states = dict.fromkeys(keys, "retired")
        states |= {key: "revoked" for key in keys if key in roster.revoked}
        states |= {current.sign: "current"} if current else {}
        fingerprint = current.fingerprint if current else None
        agents.append({"name": name, "fingerprint": fingerprint, "keys": states})
        lines.append(f"{name}: {fingerprint or 'removed'}")
        lines += [f"  {state} key {key[:SHORT_KEY]}" for key, state in states.items()]
    lines.append(f"Changes need {roster.threshold} of: {', '.join(roster.administrators)}")
    rules = {"administrators": roster.administrators, "threshold": roster.threshold}
    return {"system": now.system, "agents": agents, **rules}, lines


def run_roster(args: argparse.Namespace) -> int:
    lists = (args.add, args.remove, args.rotate, args.revoke, args.admin)
    changing = any(lists) or args.threshold is not None or args.proposal is not None
    if not changing:
        args.agent = args.agent or system.local_agents(args.folder)[0]
    with system.acting(args) as host:
        now = host.node.knows.ledger.now
        answer = _change_roster(args, host, now) if changing else _roster_answer(now)
    system.answer(args, *answer)
    return 0


def _change_roster(args: argparse.Namespace, host: Host, now: Epoch) -> Answer:
    roster = proposals.changed_roster(
        now,
        add=list(map(read_public, args.add)),
        rotate=list(map(read_public, args.rotate)),
        remove=args.remove,
        revoke=args.revoke,
        administrators=args.admin,
        threshold=args.threshold,
    )
    if not proposals.roster_differences(now, roster):
        raise InputError("this would change nothing in the roster")
    return _put_forward(host, Packet(RosterChange(now.serial, roster)), args.proposal)


def configure_approve(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="PROPOSAL",
        help="gets the signature; with the last one that is needed, the change is made",
    )
    parser.add_argument("--show", action="store_true", help="only print what it would change")
    system.add_agent_arguments(parser)


def run_approve(args: argparse.Namespace) -> int:
    with system.acting(args) as host:
        node, now = host.node, host.node.knows.ledger.now
        proposal, applied = proposals.read_proposal(args.file, now.system), False
        # A signature on a later number would be a blank cheque for a state that is not known yet.
        if proposal.change.serial != now.serial:
            reason = "the proposal is out of date: it was made, or another change came first"
            node.journal.refuse(describe(proposal.change), reason)
        if not args.show:
            proposal = Proposal.of(now.system, node.control.approved(proposal.packet))
            proposals.save_proposal(args.file, proposal)
            if applied := len(now.approvers(proposal.change)) >= now.roster.threshold:
                host.settle(node.control.submit(proposal.packet))
    system.answer(args, *_answer(now, proposal, applied, in_full=args.show))
    return 0
