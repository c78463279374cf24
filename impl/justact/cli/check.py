"""`justact check`: whether an action is valid, and what it would read and write."""

import argparse

from justact.cli import arguments, colour, output
from justact.core.payloads import Assessment, assess
from justact.core.statements import Action
from justact.slick.printer import sorted_facts
from justact_spec.slick.syntax import Bounds


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_action_arguments(parser)
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)


def run(args: argparse.Namespace) -> int:
    action, bounds = arguments.load_action(args), arguments.load_bounds(args)
    result = assess(action, bounds)
    if args.json:
        output.print_json(
            {
                "valid": result.valid,
                "effects": sorted_facts(result.effects),
                "errors": sorted_facts(result.errors),
                "unknowns": sorted_facts(result.unknowns),
                "bound_exceeded": result.bound_exceeded,
            }
        )
    else:
        _describe(action, bounds, result)
    output.warn_of_unknowns(result.unknowns)
    return output.exit_code(result.valid)


def _describe(action: Action, bounds: Bounds, result: Assessment) -> None:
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
        from justact.core.blame import blame

        print("why:", *blame(action, bounds), sep="\n  ")
    title = "effects:" if result.valid else "effects, had it been valid:"
    print(title if result.effects else "no effects")
    output.print_facts(result.effects, "  ")
