"""`justact eval`: the truths of policy files, taken together."""

import argparse

from justact.cli import arguments, output
from justact.slick.engine import evaluate_parts
from justact.slick.printer import sorted_facts
from justact.slick.slips import read_together
from justact.slick.values import timed


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a policy; - is standard input")
    arguments.add_now_argument(parser)
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)


def run(args: argparse.Namespace) -> int:
    bounds = arguments.load_bounds(args)
    policies = read_together(arguments.load_sources(args.files))
    now = arguments.load_now(args, any(map(timed, policies)))
    model = evaluate_parts(policies, bounds, now=now)
    if args.json:
        output.print_json(
            {
                "valid": model.valid,
                "trues": sorted_facts(model.trues),
                "unknowns": sorted_facts(model.unknowns),
                "bound_exceeded": model.bound_exceeded,
            }
        )
    else:
        # The verdict is a comment, so that the output is itself a policy.
        output.print_facts(model.trues)
        if model.valid is None:
            print(f"// {output.UNDECIDED}")
        elif model.bound_exceeded:
            print(f"// invalid: {output.describe_bound(bounds)}")
        else:
            print("// valid" if model.valid else "// invalid: `error` is true")
    output.warn_of_unknowns(model.unknowns, model.unknown_comparisons)
    return output.exit_code(model.valid)
