"""`justact justify`: choose the statements that justify an effect, or say what is missing."""

import argparse
import sys
from collections.abc import Sequence

from justact.cli import arguments, output
from justact.core.payloads import VERBS
from justact.core.statements import Action, Statement
from justact.search.drafts import Draft
from justact.search.justify import justify
from justact.search.ways import Ways, ways_forward
from justact.slick.printer import show_atom, show_rule
from justact.slick.reader import parse_fact
from justact.terminal import visible
from justact_spec.slick.syntax import Fact


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_action_arguments(parser)
    parser.add_argument("--effect", required=True, metavar="FACT", help="such as 'amy reads data'")
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)


def load_effect(args: argparse.Namespace) -> Fact:
    effect = parse_fact(args.effect, "--effect")
    if not (isinstance(effect, tuple) and len(effect) == 3 and effect[1] in VERBS):
        print(
            visible(f"warning: `{show_atom(effect)}` is not an effect, so it gives no access."),
            "Effects are `Agent reads Asset` and `Agent writes Asset`.",
            file=sys.stderr,
        )
    return effect


class View:
    """The `--message` arguments, to tell which of them a search chose."""

    def __init__(self, args: argparse.Namespace, given: Action) -> None:
        self._arguments: dict[Statement, tuple[str, str]] = {}
        for statement, argument in zip(given.extra, args.message, strict=True):
            self._arguments.setdefault(statement, argument)

    def files(self, chosen: Sequence[Statement]) -> list[str]:
        return [self._arguments[statement][1] for statement in chosen]

    def lines(self, chosen: Sequence[Statement]) -> list[str]:
        return ["  --message " + "=".join(self._arguments[statement]) for statement in chosen]


def run(args: argparse.Namespace) -> int:
    effect, given, bounds = (
        load_effect(args),
        arguments.load_action(args),
        arguments.load_bounds(args),
    )
    result = justify(given.actor, effect, [given.basis], given.extra, bounds)
    chosen = result.action.extra if result.action else ()
    missing = Ways((), complete=bool(result.found))
    if result.found is False:
        missing = ways_forward(given.actor, effect, given.basis, given.extra, bounds)
    view = View(args, given)
    if args.json:
        output.print_json(
            {
                "found": result.found,
                "messages": view.files(chosen),
                "missing": [_way_json(way, view) for way in missing.ways],
                "missing_complete": missing.complete,
            }
        )
        return output.exit_code(result.found)
    if result.found is None:
        lines = ["undecided: the search asks for more work than it is allowed"]
    elif result.found:
        how = "with:" if chosen else "by the agreement alone"
        lines = [f"justified {how}", *view.lines(chosen)]
    else:
        lines = ["not justified by any choice of these messages", *_ways_lines(missing, view)]
    print("\n".join(map(visible, lines)))
    return output.exit_code(result.found)


def _way_json(way: Draft, view: View) -> dict[str, object]:
    statements = [
        {"author": new.author, "facts": [rule.head for rule in new.contents], "text": new.text}
        for new in way.statements
    ]
    return {"statements": statements, "messages": view.files(way.chosen)}


def _ways_lines(missing: Ways, view: View) -> list[str]:
    lines = []
    for number, way in enumerate(missing.ways, 1):
        lines.append(f"way forward {number}:")
        for new in way.statements:
            lines += [f"  {new.author} states: {show_rule(rule)}" for rule in new.contents]
        lines += view.lines(way.chosen)
    if not missing.ways:
        lines.append("no way forward was found")
    elif not missing.complete:
        lines.append("there may be other ways forward")
    return lines
