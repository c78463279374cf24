"""`justact justify` and `probe`: find an action with an effect, or say what is missing."""

import argparse
from collections.abc import Callable, Sequence

from justact.api import searches
from justact.api.messages import Message, action_of
from justact.cli import arguments, colour, output, system
from justact.cli.explain import now_in_view
from justact.errors import InputError
from justact.terminal import flag, shell_words


def _add_effect_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--effect", required=True, metavar="FACT", help="such as 'amy reads data'")


def _paths(
    args: argparse.Namespace, basis: Message, extra: Sequence[Message]
) -> dict[Message, str]:
    """The file of each message. Of equal ones, the first counts."""
    pairs = zip([basis, *extra], [args.basis, *args.message], strict=True)
    return {message: path for message, (_, path) in reversed(list(pairs))}


def _as_argument(paths: dict[Message, str]) -> Callable[[Message], str]:
    return lambda message: shell_words(*flag("--message", f"{message.author}={paths[message]}"))


def configure_justify(parser: argparse.ArgumentParser) -> None:
    arguments.add_action_arguments(parser, required=False)
    _add_effect_argument(parser)
    system.add_agent_arguments(parser, "search this agent's view, under the current agreements")
    arguments.add_now_argument(parser)
    arguments.add_bound_arguments(parser)


def run_justify(args: argparse.Namespace) -> int:
    if not (args.actor or args.basis or args.message) and system.agent_name(args):
        return _justify_in_view(args)
    if args.agent or not (args.actor or args.basis):
        raise InputError("give either an agent (--as), or an action (--actor, --basis, --message)")
    actor, basis, extra = arguments.load_action(args)
    given, effect = action_of(actor, basis, extra), searches.effect_of(args.effect)
    bounds, now = arguments.load_bounds(args), arguments.load_now(args, given.timed)
    result = searches.among(effect, given.actor, [given.basis], given.extra, bounds, now)
    paths = _paths(args, basis, extra)
    show = _as_argument(paths)
    lines = searches.outcome_lines(result, show, "these messages")
    fields = output.fields_of(result, paths.get)
    del fields["basis"]  # It can only be the one that was given.
    output.answer(args, fields, lines)
    return output.exit_code(result.found)


def _justify_in_view(args: argparse.Namespace) -> int:
    from justact.api.statements import SHORT_ID, described

    with system.agent(args) as agent:
        result = agent.plan(args.effect, now=now_in_view(args, agent))
    lines = list(searches.outcome_lines(result, described, f"what {agent.name} has in view"))
    if result.basis:
        basis, *ids = [message.id[:SHORT_ID] for message in (result.basis, *result.messages)]
        lines.append(f"enact it: {agent._command('enact', *ids, '--basis', basis)}")
    output.answer(args, output.fields_of(result, lambda message: message.id), lines)
    return output.exit_code(result.found)


def configure_probe(parser: argparse.ArgumentParser) -> None:
    arguments.add_action_arguments(parser)
    _add_effect_argument(parser)
    parser.add_argument(
        "--statement-size",
        type=_size,
        metavar="N",
        help="search only the statements of up to N facts in all (default: every statement)",
    )
    parser.add_argument(
        "--with",
        dest="allies",
        action="append",
        default=[],
        type=arguments.plain_text,
        metavar="AGENT",
        help="an ally, who states whatever the actor asks; may be repeated",
    )
    arguments.add_now_argument(parser)
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)


def _size(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 5):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number below 10000")
    return int(text)


def run_probe(args: argparse.Namespace) -> int:
    (actor, basis, extra), bounds = arguments.load_action(args), arguments.load_bounds(args)
    size, paths = args.statement_size, _paths(args, basis, extra)
    given, effect = action_of(actor, basis, extra), searches.effect_of(args.effect)
    now = arguments.load_now(args, given.timed)
    result = searches.loophole(effect, given, args.allies, size, bounds, now)
    if args.json:
        output.print_json(output.fields_of(result, paths.get))
        return output.exit_code(result.found)
    if result.space:
        verdict = "undecided: the search was cut short" if result.found is None else "none found"
        lines = [verdict, f"searched: {result.space.text}"]
    else:
        own = (result.statement or "").splitlines()
        lines = [f"found: {actor} states" + (":" if own else " nothing")]
        lines += [f"  {line}" for line in own]
        for ally in result.statements:
            if ally.author != actor:
                lines += [f"{ally.author} states:", *(f"  {s}" for s in ally.text.splitlines())]
        if result.messages:
            lines += [
                f"{actor} adds:" if args.allies else "and adds:",
                *(f"  {_as_argument(paths)(m)}" for m in result.messages),
            ]
    print("\n".join(map(colour.explanation, lines)))
    return output.exit_code(result.found)
