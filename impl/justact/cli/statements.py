"""`justact state`, `vouch`, `withdraw`, `gossip` and `forget`."""

import argparse
from collections.abc import Sequence

from justact.api.messages import File
from justact.api.statements import Stated, described
from justact.cli import system
from justact.cli.arguments import files, plain_text
from justact.cli.output import answer
from justact.cli.system import MESSAGE_HELP


def _audience(to: Sequence[str] | None) -> str:
    return "everyone" if to is None else ", ".join(to) or "nobody"


def _add_only_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        type=plain_text,
        metavar="AGENT",
        help="keep it confidential: no node passes it to any other agent; may be repeated",
    )


def _sent(args: argparse.Namespace, stated: Stated) -> str:
    only = f" It is only for {', '.join(stated.only)}." if stated.only else ""
    to = args.to if args.to is not None or not stated.only else stated.to
    return f"{described(stated)}, and sent it to {_audience(to)}.{only}"


def configure_state(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a Slick policy; - is standard input")
    parser.add_argument("--name", type=plain_text, help="its name (default: the file's)")
    parser.add_argument("--replace", metavar="MESSAGE", help="withdraw this statement first")
    system.add_force_argument(parser)
    _add_only_argument(parser)
    system.add_audience_arguments(parser, "it", "everyone")
    system.add_agent_arguments(parser)


def run_state(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        stated = agent.state(
            File(args.file),
            to=args.to,
            name=args.name,
            replace=args.replace,
            only=args.only,
            force=args.force,
        )
    verb = "Stated" if stated.signed else "Had stated"
    lines = [f"Withdrew {args.replace}."] if args.replace else []
    lines.append(f"{verb} {_sent(args, stated)}")
    answer(args, stated, lines)
    return 0


def configure_vouch(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fact", metavar="FACT", help="such as 'all in cohort consent'")
    parser.add_argument("grounds", nargs="*", metavar="MESSAGE", help=f"a ground: {MESSAGE_HELP}")
    system.add_state_argument(parser, "for this agent's eyes only, as a ground")
    parser.add_argument("--name", type=plain_text, help="the name of the statement")
    _add_only_argument(parser)
    system.add_audience_arguments(parser, "it", "everyone")
    system.add_agent_arguments(parser)


def run_vouch(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        own = [agent.state(file, only=agent.name) for file in files(args.state)]
        grounds = [*args.grounds, *own]
        stated = agent.vouch(args.fact, *grounds, to=args.to, only=args.only, name=args.name)
    answer(args, stated, [f"Vouched in {_sent(args, stated)}"])
    return 0


def configure_withdraw(parser: argparse.ArgumentParser) -> None:
    text = "one of the agent's own statements: its file, or a name or id from `justact status`"
    parser.add_argument("messages", nargs="+", metavar="MESSAGE", help=text)
    system.add_agent_arguments(parser)


def run_withdraw(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.withdraw(*args.messages)
    answer(args, result, [f"Withdrew {described(message)}." for message in result.messages])
    return 0


def configure_gossip(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("messages", nargs="*", metavar="MESSAGE", help=MESSAGE_HELP)
    parser.add_argument(
        "--action",
        action="append",
        default=[],
        type=plain_text,
        metavar="NAME",
        help="an action, such as 'amy 1', with all its statements; may be repeated",
    )
    parser.add_argument(
        "--to",
        action="append",
        type=plain_text,
        metavar="AGENT",
        help="a receiver; may be repeated (default: everyone)",
    )
    system.add_agent_arguments(parser)
    parser.set_defaults(usage_error=parser.error)


def run_gossip(args: argparse.Namespace) -> int:
    if not args.messages and not args.action:
        args.usage_error("name a MESSAGE or an --action")
    with system.agent(args) as agent:
        sent = agent.gossip(*args.messages, to=args.to, actions=args.action)
    things = [*map(described, sent.messages), *sent.actions]
    answer(args, sent, [f"Sent {what} to {_audience(args.to)}." for what in things])
    return 0


def configure_forget(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("messages", nargs="+", metavar="MESSAGE", help=MESSAGE_HELP)
    system.add_agent_arguments(parser)


def run_forget(args: argparse.Namespace) -> int:
    with system.agent(args) as agent:
        result = agent.forget(*args.messages)
    answer(args, result, [f"Forgot {described(message)}." for message in result.messages])
    return 0
