"""`justact verify`: prove what agreements guarantee, or show an action that breaks a claim."""

import argparse
import os

from justact.api import verifying
from justact.api.messages import draft
from justact.cli import arguments, output, system
from justact.errors import InputError
from justact_spec.slick.syntax import DEFAULT_BOUNDS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "exit codes: 0 all hold, 1 one is broken, 2 bad input, 3 undecided"
    parser.add_argument(
        "claims", metavar="CLAIMS", help="rules that should be needless; - is standard input"
    )
    parser.add_argument(
        "--basis",
        action="append",
        default=[],
        type=arguments.authored_file,
        metavar="AUTHOR=FILE",
        help="the agreement; if repeated, an action may carry any of them together",
    )
    system.add_agent_arguments(parser, "verify the agreements that are in force")
    arguments.add_bound_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if (args.basis and args.agent) or not (args.basis or system.agent_name(args)):
        raise InputError("give either an agreement (--basis AUTHOR=FILE), or an agent (--as)")
    claims, *files = arguments.files([args.claims, *(path for _, path in args.basis)])
    if args.basis:
        given = zip(args.basis, files, strict=True)
        agreements = [draft(author, file, path) for (author, path), file in given]
        read, bounds = verifying.read_claims(claims), arguments.load_bounds(args)
        in_files = all(os.path.isfile(path) for _, path in args.basis)
        result = verifying.verified(read, agreements, bounds, in_files)
    elif arguments.load_bounds(args) != DEFAULT_BOUNDS:
        raise InputError("--as takes the system's bound, so give no --max-facts or the like")
    else:
        with system.agent(args) as agent:
            result = agent.verify(claims)
    output.answer(args, output.fields_of(result, lambda message: message.name), result.lines)
    return output.exit_code(result.holds)
