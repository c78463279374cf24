"""`justact check`: whether an action is valid, and what it would read and write."""

import argparse

from justact.cli import arguments, output
from justact.core.payloads import assess
from justact.slick.printer import sorted_facts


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
    elif result.valid is None:
        print(output.UNDECIDED)
    elif result.bound_exceeded:
        print(f"invalid: {output.describe_bound(bounds)}")
    else:
        print("valid" if result.valid else "invalid")
        if result.errors:
            print("errors:")
            output.print_facts(result.errors, "  ")
        print("effects:" if result.effects else "no effects")
        output.print_facts(result.effects, "  ")
    output.warn_of_unknowns(result.unknowns)
    return output.exit_code(result.valid)
