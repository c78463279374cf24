"""`justact agree`, `roster` and `approve`: the changes that administrators sign."""

import argparse

from justact.api.governance import Change, Members
from justact.api.messages import File
from justact.api.proposals import SHORT_KEY
from justact.api.statements import Reference
from justact.cli import system
from justact.cli.arguments import plain_text
from justact.cli.output import answer, fields_of
from justact.errors import InputError
from justact.hosts.folder.layout import Folder
from justact_spec.slick.syntax import Bounds


def _add_proposal_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--proposal",
        metavar="FILE",
        help="only write the change to this file, for administrators to `justact approve`",
    )


def _add_claims_argument(parser: argparse.ArgumentParser) -> None:
    text = "sign only if `verify` proves these of the agreements that would be in force"
    parser.add_argument("--claims", type=File, metavar="FILE", help=text)


def _answer(args: argparse.Namespace, change: Change) -> int:
    signed = f"signed by {', '.join(change.approvals) or 'nobody'}"
    missing = max(change.needed - len(change.approvals), 0)
    proposed = f"Proposed, {signed}; it needs {missing} more:"
    heading = f"In force, {signed}:" if change.applied else proposed
    fields = {name: value for name, value in fields_of(change).items() if value is not None}
    lines = [heading, *(f"  {line}" for line in change.changes)]
    if change.comparison:
        lines += ["Compared with now:", *(f"  {line}" for line in change.comparison.lines)]
    if change.verification is not None:
        lines += ["Claims:", *(f"  {line}" for line in change.verification.lines)]
    answer(args, fields, lines)
    return 0


def configure_agree(parser: argparse.ArgumentParser) -> None:
    text = (
        "a file, which becomes the office's or else this agent's; or a statement in view, as"
        " AUTHOR=FILE, a name or an id. Together they replace all agreements"
    )
    parser.add_argument("messages", nargs="*", metavar="MESSAGE", help=text)
    parser.add_argument("--none", action="store_true", help="withdraw all, which stops all access")
    system.add_force_argument(parser)
    _add_claims_argument(parser)
    _add_proposal_argument(parser)
    system.add_agent_arguments(parser)


def run_agree(args: argparse.Namespace) -> int:
    if bool(args.messages) == args.none:
        raise InputError("name the new agreements, or give --none to withdraw them all")
    with system.agent(args) as agent:
        return _answer(
            args,
            agent.agree(
                *map(Reference, args.messages),
                proposal=args.proposal,
                force=args.force,
                claims=args.claims,
            ),
        )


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
    group.add_argument("--edition", type=int, choices=[1, 2], help="upgrade; this cannot be undone")
    group.add_argument("--office", type=plain_text, metavar="NAME", help="the author of agreements")
    for bound in Bounds._fields:
        group.add_argument(f"--max-{bound}", type=int, metavar="N", help="raise this bound")
    _add_proposal_argument(parser)
    system.add_agent_arguments(parser)


def _member_lines(members: Members) -> list[str]:
    lines = []
    for agent in members.agents:
        lines.append(f"{agent.name}: {agent.fingerprint or 'removed'}")
        lines += [f"  {state} key {key[:SHORT_KEY]}" for key, state in agent.keys.items()]
    lines += [f"Office: {members.office}"] if members.office else []
    return [*lines, f"Changes need {members.threshold} of: {', '.join(members.administrators)}"]


def run_roster(args: argparse.Namespace) -> int:
    names = ["add", "remove", "rotate", "revoke", "threshold", "edition", "office", "proposal"]
    changes = {name: getattr(args, name) for name in names + [f"max_{b}" for b in Bounds._fields]}
    changes["administrators"] = args.admin
    if any(value not in (None, []) for value in changes.values()):
        with system.agent(args) as agent:
            change = agent.roster(proposal=changes.pop("proposal"), **changes)
        return _answer(args, change)
    # Every agent sees the same roster.
    args.agent = system.agent_name(args) or Folder(args.folder).residents()[0]
    with system.agent(args) as agent:
        members = agent.roster()
    answer(args, members, _member_lines(members))
    return 0


def configure_approve(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="PROPOSAL",
        help="gets the signature; with the last one that is needed, the change is made",
    )
    parser.add_argument("--show", action="store_true", help="only print what it would change")
    _add_claims_argument(parser)
    system.add_agent_arguments(parser)


def run_approve(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        return _answer(args, agent.approve(args.file, show=args.show, claims=args.claims))
