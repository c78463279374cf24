"""`justact duties`, `fulfil` and `erase`."""

import argparse
from collections.abc import Sequence

from justact.auditing.results import Duty
from justact.cli import system
from justact.cli.output import answer
from justact.slick.printer import show_atom


def duty_lines(duties: Sequence[Duty]) -> list[str]:
    return [f"{d.action}: {show_atom(d.deed)}, by {d.due}: {_status(d)}" for d in duties]


def _status(duty: Duty) -> str:
    if duty.status == "late" and duty.declared != duty.fulfilled:
        return f"late; declared at {duty.declared}, after the time {duty.fulfilled} was signed"
    return duty.status


def configure_duties(parser: argparse.ArgumentParser) -> None:
    system.add_agent_arguments(parser)


def run_duties(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.duties()
    answer(args, result, duty_lines(result.duties) or ["No duties."])
    return 0


def configure_fulfil(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("deed", metavar="DEED", help="as `justact duties` lists it")
    system.add_agent_arguments(parser)


def run_fulfil(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.fulfil(args.deed)
    answer(args, result, duty_lines(result.duties))
    return 0


def configure_erase(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assets", nargs="+", metavar="ASSET", help="a fact, such as 'lab scans'")
    parser.add_argument("--force", action="store_true", help="go on even if its file is missing")
    system.add_agent_arguments(parser)


def run_erase(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.erase(*args.assets, force=args.force)
    lines = [f"Erased {show_atom(asset)} from this node." for asset in result.assets]
    reminder = "Copies that you have made, and backups, are yours to delete."
    answer(args, result, [*lines, *duty_lines(result.duties), reminder])
    return 0
