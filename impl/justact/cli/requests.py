"""`justact catalog`, `request`, `requests`, `grant`, `refuse` and `grants`."""

import argparse
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from justact.api.forms import placeholders
from justact.api.requests import Request
from justact.api.statements import SHORT_ID, described
from justact.cli import system
from justact.cli.output import answer
from justact.errors import InputError, RefusedError
from justact.slick.printer import show_atom
from justact.terminal import visible

if TYPE_CHECKING:
    from justact.api.agent import Agent

_PREVIEWS = 20


def _setting(text: str) -> tuple[str, str]:
    name, is_split, value = text.partition("=")
    if not (name and is_split):
        raise argparse.ArgumentTypeError(f"{text!r} is not FIELD=VALUE")
    return name, value


def _add_set_argument(parser: argparse.ArgumentParser, example: str) -> None:
    text = f"fill one of this agent's own fields, as in {example}; may be repeated"
    parser.add_argument(
        "--set", action="append", default=[], type=_setting, metavar="FIELD=VALUE", help=text
    )


def _fields(args: argparse.Namespace) -> dict[str, str]:
    fields: dict[str, str] = {}
    for name, value in args.set:
        if fields.setdefault(name, value) != value:
            raise InputError(f"--set gives {visible(name)} two values")
    return fields


def _indented(text: str, indent: str = "    ") -> list[str]:
    return [f"{indent}{line}" for line in text.splitlines()]


def configure_catalog(parser: argparse.ArgumentParser) -> None:
    text = "only those with this in their name, holder, description or columns, in any letter case"
    parser.add_argument("--search", metavar="WORD", help=text)
    system.add_agent_arguments(parser)


def run_catalog(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.catalog(args.search)
    lines = []
    for each in result.assets:
        may = "may read it now" if each.readable else "may not read it now"
        lines.append(f"{show_atom(each.asset)}, held by {each.holder}: {agent.name} {may}")
        lines += [f"  description: {each.description}"] * bool(each.description)
        lines += [f"  columns: {', '.join(each.columns)}"] * bool(each.columns)
    if closed := next((each for each in result.assets if not each.readable), None):
        lines.append(f"ask for one: {agent._command('request', show_atom(closed.asset))}")
    nothing = "No asset matches." if args.search else f"{agent.name} has had word of no asset."
    answer(args, result, lines or [nothing])
    return 0


def configure_request(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("asset", metavar="ASSET", help="as `justact catalog` lists it")
    _add_set_argument(parser, "Purpose=research")
    parser.add_argument("--note", default="", metavar="TEXT", help="for those who are asked")
    system.add_agent_arguments(parser)


def run_request(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        made = agent.request(args.asset, _fields(args), note=args.note)
    asset = show_atom(made.asset)
    if made.asked:
        lines = [f"Asked {', '.join(made.asked)} for {asset}, in request {made.id}."]
    else:
        lines = [f"Nobody's word is missing for {asset}, so request {made.id} asks nobody."]
        lines.append(f"read it: {agent._command('read', asset, '--justify')}")
    answer(args, made, [lines[0], *_details(made), *lines[1:]])
    return 0


def _details(request: Request) -> Iterator[str]:
    yield from (f"  {name}: {value}" for name, value in request.fields.items())
    yield from [f"  note: {request.note}"] * bool(request.note)
    yield from [f"  {request.refused_by} refused: {request.reason}"] * bool(request.refused_by)


def configure_requests(parser: argparse.ArgumentParser) -> None:
    system.add_agent_arguments(parser)


def run_requests(args: argparse.Namespace) -> int:
    lines, previews = [], 0
    with system.agent(args) as agent:
        result = agent.requests()
        for each in () if args.json else result.requests:
            waits = f", waiting for {', '.join(each.awaited)}" * (each.status == "pending")
            asks = f"{each.reader} asks for {show_atom(each.asset)}"
            lines += [f"{each.id}  {each.time}  {asks}: {each.status}{waits}", *_details(each)]
            if agent.name in each.awaited and (previews := previews + 1) <= _PREVIEWS:
                lines += _preview_lines(agent, each)
    answer(args, result, lines or ["No requests."])
    return 0


def _preview_lines(agent: "Agent", request: Request) -> list[str]:
    try:
        shown = agent.preview(request.id)
    except RefusedError as error:
        return _indented(str(error), "  ")
    verb = "vouch for" if shown.grounds else "sign"
    lines = [f"  a grant would {verb}:", *_indented(shown.text)] if shown.text else []
    lines += [f"  that needs --force: {shown.needs_force}"] * bool(shown.needs_force)
    return [
        *lines,
        f"  grant it: {agent._command('grant', request.id, *placeholders(shown.fields))}",
    ]


def configure_grant(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="as `justact requests` lists it")
    _add_set_argument(parser, "End=2030-01-01")
    text = "sign even what would open anything to another reader, or of another asset"
    parser.add_argument("--force", action="store_true", help=text)
    system.add_agent_arguments(parser)


def run_grant(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        stated = agent.grant(args.id, _fields(args), force=args.force)
    sent = f", and sent it to {', '.join(stated.to)}" if stated.to else ""
    heading = f"Granted {args.id}{'' if stated.signed else ' already,'} in {described(stated)}"
    ending = f"take it back: {agent._command('withdraw', stated.id[:SHORT_ID])}"
    answer(args, stated, [f"{heading}{sent}:", *_indented(stated.text, "  "), ending])
    return 0


def configure_refuse(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="as `justact requests` lists it")
    parser.add_argument("--reason", required=True, metavar="TEXT", help="the reader sees this")
    system.add_agent_arguments(parser)


def run_refuse(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        refused = agent.refuse(args.id, args.reason)
    answer(args, refused, [f"Refused {refused.id}, and told {refused.reader} why."])
    return 0


def _days(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of days")


def configure_grants(parser: argparse.ArgumentParser) -> None:
    text = "only those that end within so many days"
    parser.add_argument("--within", type=_days, metavar="DAYS", help=text)
    system.add_agent_arguments(parser)


def run_grants(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.grants(args.within)
    lines = []
    for each in result.grants:
        ends = f"until {each.ends}" if each.ends else "until it is withdrawn"
        lines.append(f"{each.id[:SHORT_ID]}  {show_atom(each.asset)} to {each.reader}, {ends}")
        lines += _indented(each.text, "  ")
        lines += [f"  {r.reader} read it at {r.time}, citing {r.action}" for r in each.reads]
    nothing = "No grant is in force." if args.within is None else "No grant ends by then."
    answer(args, result, lines or [nothing])
    return 0
