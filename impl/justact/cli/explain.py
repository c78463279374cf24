"""`justact why` and `justact why-not`: one explanation, asked for from two sides."""

import argparse
from datetime import datetime
from typing import TYPE_CHECKING

from justact.api import explanations
from justact.api.messages import action_of
from justact.cli import arguments, colour, output, system
from justact.errors import InputError
from justact.slick.explain import Explanation
from justact.slick.slips import read_together
from justact.slick.values import timed, to_datetime

if TYPE_CHECKING:
    from justact.api.agent import Agent


def configure_why(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fact", metavar="FACT", help="such as 'amy reads _', or error")
    parser.add_argument("files", nargs="*", metavar="FILE", help="a policy; - is standard input")
    arguments.add_action_arguments(parser, required=False)
    group = parser.add_argument_group("an action in a trace")
    group.add_argument("--trace", metavar="FILE", help="the trace, whose bound then applies")
    group.add_argument("--action", metavar="NAME", help="the action, as `audit` names it")
    role = "explain in this agent's view, with the current agreements; --actor names another to act"
    system.add_agent_arguments(parser, role)
    arguments.add_now_argument(parser)
    arguments.add_bound_arguments(parser)


configure_why_not = configure_why


def run_why(args: argparse.Namespace, expected: bool = True) -> int:
    """Exits 0 if the fact is true."""
    result = _explain(args, expected)
    if args.json:
        output.print_json(output.fields_of(result))
    else:
        print("\n".join(map(colour.explanation, result.lines)))
    return output.exit_code(result.answer)


def run_why_not(args: argparse.Namespace) -> int:
    """Exits 0 if the fact is not true."""
    return run_why(args, expected=False)


def now_in_view(args: argparse.Namespace, agent: "Agent") -> datetime:
    uses_clock = args.now is None and any(each.timed for each in agent._view()[1])
    return to_datetime(arguments.load_now(args, uses_clock))


def _explain(args: argparse.Namespace, expected: bool) -> Explanation:
    fact, bounds = explanations.question_of(args.fact), arguments.load_bounds(args)
    # In an agent's view, --actor only says whose action it would be.
    of_action = bool(args.basis or args.message or (args.actor and not system.agent_name(args)))
    of_trace = args.trace is not None or args.action is not None
    given = bool(args.files) + of_action + of_trace
    if not given and system.agent_name(args):
        with system.agent(args) as agent:
            explain = agent.why if expected else agent.why_not
            return explain(args.fact, now=now_in_view(args, agent), actor=args.actor)
    if given != 1 or args.agent or (args.actor and not of_action):
        raise InputError(
            "give one thing to explain: policy files, an action (--actor, --basis, --message),"
            " an action in a trace (--trace, --action), or an agent's view (--as)"
        )
    if args.files:
        sources = arguments.load_sources(args.files)
        policies = read_together(sources)
        now = arguments.load_now(args, any(map(timed, policies)))
        return explanations.in_policies(fact, expected, sources, policies, bounds, now)
    if of_action:
        action = action_of(*arguments.load_action(args))
    elif args.trace is None or args.action is None:
        raise InputError("an action in a trace needs both --trace FILE and --action NAME")
    else:
        from justact.api.audits import action_in

        action, bounds, signed = action_in(args.trace, args.action)
        if args.now is None:
            return explanations.in_action(fact, expected, action, bounds, signed)
    return explanations.in_action(
        fact, expected, action, bounds, arguments.load_now(args, action.timed)
    )
