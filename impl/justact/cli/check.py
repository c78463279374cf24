"""`justact check`: whether an action is valid, and what it would read and write."""

import argparse

from justact.api.checking import Verdict, verdict_of
from justact.api.messages import action_of
from justact.cli import arguments, colour, output
from justact.core.statements import Action
from justact.terminal import visible
from justact_spec.slick.syntax import Bounds


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_action_arguments(parser)
    arguments.add_now_argument(parser)
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)


def run(args: argparse.Namespace) -> int:
    action, bounds = action_of(*arguments.load_action(args)), arguments.load_bounds(args)
    now = arguments.load_now(args, action.timed)
    result = verdict_of(action, bounds, now)
    if args.json:
        output.print_json(output.fields_of(result))
    else:
        _describe(action, bounds, now, result)
    output.warn_of_unknowns(result.unknowns, result._unknown_comparisons)
    return output.exit_code(result.valid)


def _describe(action: Action, bounds: Bounds, now: int, result: Verdict) -> None:
    if result.valid is None:
        print(output.UNDECIDED)
        return
    cause = f": {output.describe_bound(bounds)}" if result.bound_exceeded else ""
    print(colour.verdict("valid" if result.valid else f"invalid{cause}", result.valid))
    if result.errors:
        print("errors:")
        output.print_facts(result.errors, "  ")
    if not result.valid:
        # Explanations are loaded only when there is something to explain.
        from justact.core.invalidity import why_invalid

        print("why:", *why_invalid(action, bounds, now), sep="\n  ")
    title = "effects:" if result.valid else "effects, had it been valid:"
    print(title if result.effects else "no effects")
    output.print_facts(result.effects, "  ")
    for line in output.owed_lines(result.duties):
        print(visible(line))
