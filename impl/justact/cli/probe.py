"""`justact probe`: whether an actor can justify an effect by writing a statement of its own."""

import argparse

from justact.cli import arguments, colour, output
from justact.cli import justify as justify_command
from justact.search.probe import probe


def configure(parser: argparse.ArgumentParser) -> None:
    justify_command.configure(parser)
    parser.add_argument(
        "--statement-size",
        type=_size,
        metavar="N",
        help="search the statements of up to N facts (default: as many as the work allows)",
    )


def _size(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 5):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number below 10000")
    return int(text)


def run(args: argparse.Namespace) -> int:
    effect, given = justify_command.load_effect(args), arguments.load_action(args)
    bounds = arguments.load_bounds(args)
    result = probe(given.actor, effect, given.basis, given.extra, bounds, args.statement_size)
    view, space = justify_command.View(args, given), result.space
    if args.json:
        output.print_json(
            {
                "found": result.found,
                "messages": view.files(result.messages),
                "statement": result.statement,
                "space": space
                and {"facts": space.facts, "recursion": space.recursion, "text": str(space)},
            }
        )
        return output.exit_code(result.found)
    if result.found is None:
        lines = ["undecided: the search was cut short", f"searched: {space}"]
    elif not result.found:
        lines = ["none found", f"searched: {space}"]
    else:
        own = (result.statement or "").splitlines()
        lines = [f"found: {given.actor} states" + (":" if own else " nothing")]
        lines += [f"  {line}" for line in own]
        if result.messages:
            lines += ["and adds:", *view.lines(result.messages)]
    print("\n".join(map(colour.explanation, lines)))
    return output.exit_code(result.found)
