"""`justact state`, `gossip` and `forget`."""

import argparse

from justact.cli import system
from justact.cli.system import MESSAGE_HELP, audience_text, message_fields, message_text


def configure_state(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a Slick policy; - is standard input")
    parser.add_argument("--name", type=system.plain_text, help="its name (default: the file's)")
    system.add_audience_arguments(parser, "it", "everyone")
    system.add_agent_arguments(parser)


def run_state(args: argparse.Namespace) -> int:
    statement = system.load_statement(system.acting_agent(args), args.file, args.name)
    with system.acting(args) as host:
        node = host.node
        audience = node.post.audience(args.to)
        if signed := node.control.needs_stating(statement):
            node.control.state(statement)
        if audience or args.to is None:
            node.control.gossip(statement, args.to)
        statement = node.knows.view[statement].statement
    verb = "Stated" if signed else "Had stated"
    system.answer(
        args,
        {**message_fields(statement), "signed": signed, "to": audience},
        [f"{verb} {message_text(statement)}, and sent it to {audience_text(args.to)}."],
    )
    return 0


def configure_gossip(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("messages", nargs="*", metavar="MESSAGE", help=MESSAGE_HELP)
    parser.add_argument(
        "--action",
        action="append",
        default=[],
        type=system.plain_text,
        metavar="NAME",
        help="an action, such as 'amy 1', with all its statements; may be repeated",
    )
    parser.add_argument(
        "--to",
        action="append",
        type=system.plain_text,
        metavar="AGENT",
        help="a receiver; may be repeated (default: everyone)",
    )
    system.add_agent_arguments(parser)
    parser.set_defaults(usage_error=parser.error)


def run_gossip(args: argparse.Namespace) -> int:
    if not args.messages and not args.action:
        args.usage_error("name a MESSAGE or an --action")
    with system.acting(args) as host:
        node = host.node
        audience = node.post.audience(args.to)
        statements = [system.find_message(node.knows, text) for text in args.messages]
        for name in args.action:
            system.check_action(node.knows, name)
        for statement in statements:
            node.control.gossip(statement, args.to)
        for name in args.action:
            node.control.show(name, args.to)
    sent = [*map(message_text, statements), *args.action]
    system.answer(
        args,
        {"messages": list(map(message_fields, statements)), "actions": args.action, "to": audience},
        [f"Sent {what} to {audience_text(args.to)}." for what in sent],
    )
    return 0


def configure_forget(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("messages", nargs="+", metavar="MESSAGE", help=MESSAGE_HELP)
    system.add_agent_arguments(parser)


def run_forget(args: argparse.Namespace) -> int:
    with system.acting(args) as host:
        knows = host.node.knows
        statements = dict.fromkeys(system.find_message(knows, text) for text in args.messages)
        for statement in statements:
            host.node.control.forget(statement)
    system.answer(
        args,
        {"messages": list(map(message_fields, statements))},
        [f"Forgot {message_text(statement)}." for statement in statements],
    )
    return 0
