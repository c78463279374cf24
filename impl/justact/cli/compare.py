"""`justact compare`: what an amendment does, before anyone signs it."""

import argparse

from justact.api import comparing
from justact.api.messages import Message, draft, statement_of
from justact.api.searches import effect_of
from justact.cli import arguments, output, system
from justact.errors import InputError
from justact.terminal import flag, shell_words


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "exit codes: 0 no change, 1 some change, 2 bad input, 3 undecided"
    parser.add_argument(
        "agreements",
        nargs="+",
        type=arguments.authored_file,
        metavar="AUTHOR=FILE",
        help="the old agreement and the new; with --as, the old defaults to the current ones",
    )
    parser.add_argument(
        "--message",
        action="append",
        default=[],
        type=arguments.authored_file,
        metavar="AUTHOR=FILE",
        help="a statement that an action may add; may be repeated",
    )
    parser.add_argument(
        "--actor",
        action="append",
        default=[],
        type=arguments.plain_text,
        metavar="NAME",
        help="who acts; may be repeated (default: the messages' authors, and a stranger)",
    )
    parser.add_argument("--effect", metavar="FACT", help="look only at this one")
    system.add_agent_arguments(parser, "add this agent's view, and take its system's bound")
    arguments.add_now_argument(parser)
    arguments.add_bound_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Exits 0 if nothing changes, as `diff` does."""
    count = len(args.agreements)
    live = args.agent or (system.agent_name(args) and not args.message)
    if count > 2 or (count == 1 and not live):
        raise InputError(
            "give two agreements, AUTHOR=OLD AUTHOR=NEW, or the new one and --as AGENT"
        )
    authors, paths = zip(*args.agreements, *args.message, strict=True)
    given = [
        draft(author, file, "<stdin>" if path == "-" else path)
        for author, path, file in zip(authors, paths, arguments.files(list(paths)), strict=True)
    ]
    files = dict(reversed(list(zip(given, paths, strict=True))))
    old, new, statements = given[: count - 1], [given[count - 1]], given[count:]
    effect = None if args.effect is None else effect_of(args.effect)
    actors, bounds = args.actor, arguments.load_bounds(args)
    if live:
        with system.agent(args) as agent:
            agreed, usable, bounds = agent._view()
        in_view = [each for each in usable if each not in agreed]
        old, statements = old or agreed, [*statements, *in_view]
        actors = actors or [agent.name, *comparing.likely_actors(old + new, statements, effect)]
    now = arguments.load_now(args, any(each.timed for each in (*old, *new, *statements)))
    result = comparing.amendment(old, new, statements, actors, bounds, now, effect)

    def name(message: Message) -> str:
        return files.get(statement_of(message)) or message.id

    def show(message: Message) -> str:
        if statement_of(message) in files:
            return shell_words(*flag("--message", f"{message.author}={name(message)}"))
        from justact.api.statements import described

        return described(message)

    output.answer(args, output.fields_of(result, name), comparing.comparison_lines(result, show))
    return output.exit_code(None if result.changed is None else not result.changed)
