"""`justact enact`."""

import argparse

from justact.api.actions import NotPermittedError
from justact.api.statements import described
from justact.auditing.results import Judged
from justact.cli import system
from justact.cli.arguments import files
from justact.cli.output import answer, error_fields, exit_code, fields_of, owed_lines
from justact.slick.printer import show_atom

VERDICTS = {True: "permitted", False: "PROHIBITED", None: "undecided"}


def verdict_of(action: Judged) -> str:
    if action.lapsed:
        return "lapsed"
    return VERDICTS[action.permitted] + (f", but {action.reason}" if action.reason else "")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("messages", nargs="*", metavar="MESSAGE", help=system.MESSAGE_HELP)
    parser.add_argument(
        "--effect",
        metavar="FACT",
        help="such as 'amy reads data': pick statements that justify it, from those given or all",
    )
    parser.add_argument(
        "--basis", metavar="MESSAGE", help="the agreement to rely on (default: the first that does)"
    )
    parser.add_argument(
        "--force", action="store_true", help="enact even what is prohibited, as audits will show"
    )
    system.add_state_argument(parser, "for the action to carry")
    system.add_audience_arguments(
        parser, "the action", "everyone, if all its statements are public"
    )
    system.add_agent_arguments(parser)


def run(args: argparse.Namespace) -> int:
    refusals = []
    with system.agent(args) as agent:
        stated = [agent.state(file, to=args.to) for file in files(args.state)]
        # An effect that is given no messages picks from the whole view, and should go on doing so.
        extra = [] if args.effect and not args.messages else [*args.messages, *stated]
        try:
            action = agent.enact(
                *extra, basis=args.basis, to=args.to, force=args.force, effect=args.effect
            )
        except NotPermittedError as error:
            action, refusals = error.action, [error]
    lines = [
        *action._objections,
        f"basis: {described(action.basis)}",
        *(f"message: {described(message)}" for message in action.messages),
        *(f"effect: {show_atom(fact)}" for fact in action.effects),
        *owed_lines(action.duties),
    ]
    heading = f"Enacted {action.name}: {verdict_of(action)}"
    fields = fields_of(action) | error_fields(refusals)
    answer(args, fields, [heading, *(f"  {line}" for line in lines)])
    return exit_code(action.permitted)
