"""`justact status` and `export`. Both still work, from the journal, when the broker does not."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing

from justact.api.refusals import refusal_in, refusal_text
from justact.cli import system
from justact.cli.enact import VERDICTS, action_fields
from justact.cli.system import message_fields, message_text
from justact.errors import InputError, UnavailableError
from justact.files import write_atomically
from justact.hosts.export import sealed_trace
from justact.hosts.failures import BrokenLedgerError
from justact.hosts.host import Host
from justact.slick.printer import show_atom

_LATEST = 20


def _catch_up(host: Host) -> UnavailableError | None:
    try:
        host.catch_up()
    except UnavailableError as error:
        system.warn(f"{error}; this is what {host.name} knew before")
        return error
    finally:
        host.release()
    return None


def configure_status(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--all", action="store_true", help=f"list more than the latest {_LATEST} of each kind"
    )
    parser.add_argument("--show", metavar="MESSAGE", help="only print this statement's text")
    system.add_agent_arguments(parser)


def _section(title: str, lines: Sequence[str], everything: bool) -> Iterator[str]:
    if lines:
        shown = lines if everything else lines[-_LATEST:]
        yield title + (f" (the latest {len(shown)} of {len(lines):,}):" if shown != lines else ":")
        yield from (f"  {line}" for line in shown)


def _status(host: Host, everything: bool) -> tuple[dict[str, object], list[str]]:
    node, knows, settings = host.node, host.node.knows, host.folder.settings
    now = knows.ledger.now
    actions = sorted(knows.actions.values(), key=lambda known: known.slot.position)
    refusals = [r for line in host.store.known_lines() if (r := refusal_in(line))]
    with closing(host.folder.service_lock(host.name)) as lock:
        serving = lock.held_by_another()
    unlisted = None if node.identity.current else node.identity.why_unlisted()
    fields = {
        "agent": host.name,
        "system": now.system,
        "mode": now.roster.mode,
        "servers": settings.servers if settings else [],
        "position": knows.ledger.position,
        "head": knows.ledger.heads[-1],
        "serving": serving,
        "member": unlisted is None,
        "unsent": node.post.unsent,
        "diverged": sorted(knows.diverged),
        "agreements": list(map(message_fields, now.agreements)),
        "statements": [
            {**message_fields(held.statement), "public": held.public, "counts": knows.counts(held)}
            for held in knows.view.values()
        ],
        "actions": list(map(action_fields, actions)),
        "assets": [{"asset": asset, "holder": at.holder} for asset, at in knows.holders.items()],
        "refusals": [
            {"agent": r.agent, "attempt": r.attempt, "reason": r.reason} for r in refusals
        ],
    }
    sections = {
        "Agreements": list(map(message_text, now.agreements)) or ["none"],
        "Statements": [
            message_text(held.statement)
            + ("" if held.public else ", private")
            + ("" if knows.counts(held) else ", signed with a revoked key")
            for held in knows.view.values()
        ],
        "Actions": [f"{known.name}: {VERDICTS[known.verdict.permitted]}" for known in actions],
        "Assets": [f"{show_atom(asset)}, at {at.holder}" for asset, at in knows.holders.items()],
        "Refused": list(map(refusal_text, refusals)),
        "Problems": [
            *([f"{host.name} cannot sign: {unlisted}"] if unlisted else []),
            *([f"{node.post.unsent:,} letters have not left"] if node.post.unsent else []),
            *(f"{name} holds another history of the ledger" for name in sorted(knows.diverged)),
        ],
    }
    lines = [
        f"{host.name} in system {now.system[:16]} ({now.roster.mode}), "
        f"{'with' if serving else 'without'} a running service",
        f"Ledger: at entry {knows.ledger.position:,}, head {knows.ledger.heads[-1][:16]}",
    ]
    for title, items in sections.items():
        lines += _section(title, items, everything)
    return fields, lines


def run_status(args: argparse.Namespace) -> int:
    with Host(args.folder, system.acting_agent(args), args.timeout) as host:
        failure = _catch_up(host)
        if args.show is None:
            fields, lines = _status(host, args.all)
        else:
            statement = system.find_message(host.node.knows, args.show)
            fields = {**message_fields(statement), "text": statement.text}
            lines = statement.text.rstrip("\n").expandtabs().split("\n")
        diverged = bool(host.node.knows.diverged)
    system.answer(args, {**fields, "error": failure and str(failure)}, lines)
    if diverged or isinstance(failure, BrokenLedgerError):
        return 1
    return failure.exit_code if failure else 0


def configure_export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the trace")
    parser.add_argument(
        "--as",
        dest="agents",
        action="append",
        type=system.plain_text,
        metavar="AGENT",
        help="whose journal; may be repeated (default: all in the folder)",
    )
    system.add_folder_arguments(parser)


def run_export(args: argparse.Namespace) -> int:
    if args.output == "-":
        raise InputError("-o needs the name of a file")
    names = dict.fromkeys(args.agents or system.local_agents(args.folder))
    with ExitStack() as stack:
        hosts = [stack.enter_context(Host(args.folder, name, args.timeout)) for name in names]
        # Once the broker has failed one agent, the others need not wait for it too.
        current = all(_catch_up(host) is None for host in hosts)
        lines, sealers = sealed_trace(hosts)
        write_atomically(args.output, lines, mode=0o600)
    for host in hosts:
        if host.name not in sealers:
            system.warn(f"{host.name} is left out, as it has no key that counts")
    system.answer(
        args,
        {"trace": args.output, "agents": sealers, "current": current},
        [f"Wrote {args.output}, sealed by {', '.join(sealers)}."],
    )
    return 0
