"""`justact why` and `justact why-not`: one explanation, asked for from two sides."""

import argparse

from justact.cli import arguments, colour, output
from justact.core.blame import blame, explainer_of
from justact.core.statements import Action
from justact.errors import InputError, UnavailableError
from justact.slick.engine import evaluate_parts
from justact.slick.explain import Explainer, Part, explanation_json, explanation_lines
from justact.slick.reader import parse_fact
from justact_spec.slick.syntax import Bounds

_NAMES_SHOWN = 12


def configure_why(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fact", metavar="FACT", help="such as 'amy reads data', or error")
    parser.add_argument("files", nargs="*", metavar="FILE", help="a policy; - is standard input")
    arguments.add_action_arguments(parser, required=False)
    group = parser.add_argument_group("an action in a trace")
    group.add_argument("--trace", metavar="FILE", help="the trace, whose bound then applies")
    group.add_argument("--action", metavar="NAME", help="the action, as `audit` names it")
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)


configure_why_not = configure_why


def run_why(args: argparse.Namespace) -> int:
    """Exits 0 if the fact is true."""
    return output.exit_code(_explain(args))


def run_why_not(args: argparse.Namespace) -> int:
    """Exits 0 if the fact is not true."""
    true = _explain(args)
    return output.exit_code(None if true is None else not true)


def _explain(args: argparse.Namespace) -> bool | None:
    fact = parse_fact(args.fact)
    of_action = bool(args.actor or args.basis or args.message)
    of_trace = args.trace is not None or args.action is not None
    if bool(args.files) + of_action + of_trace != 1:
        raise InputError(
            "give one thing to explain: policy files, an action (--actor, --basis, --message),"
            " or an action in a trace (--trace, --action)"
        )
    bounds = arguments.load_bounds(args)
    action: Action | None = None
    if args.files:
        parts = [
            Part(source.name, reading.policy, text=source.text)
            for source, reading in arguments.load_policies(args.files)
        ]
        explainer = Explainer(parts, evaluate_parts([part.policy for part in parts], bounds))
    else:
        action, bounds = _traced(args) if of_trace else (arguments.load_action(args), bounds)
        explainer = explainer_of(action, bounds)
    explanation = explainer.explain(fact)
    if args.json:
        output.print_json(explanation_json(explanation))
    else:
        lines = explanation_lines(explanation)
        if action and explanation.bound_exceeded:
            lines += blame(action, bounds)[1:]
        print("\n".join(map(colour.explanation, lines)))
    if explanation.status == "undecided" or explanation.cut_short:
        return None
    return explanation.status == "true"


def _traced(args: argparse.Namespace) -> tuple[Action, Bounds]:
    from justact.auditing.traces import audit

    if args.trace is None or args.action is None:
        raise InputError("an action in a trace needs both --trace FILE and --action NAME")
    report = audit([args.trace])
    named = [each for each in report.actions if args.action in (each.name, each.place)]
    if not named:
        names = list(dict.fromkeys(each.name for each in report.actions))
        listed = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
        known = f"its actions are: {listed}" if names else "it has no actions"
        raise InputError(f"{args.trace}: no action is named {args.action!r}; {known}")
    if len({each.action for each in named}) > 1:
        places = ", ".join(each.place for each in named[:_NAMES_SHOWN])
        raise InputError(
            f"{args.trace}: several actions are named {args.action!r}; "
            f"give --action one of their places: {places}"
        )
    if named[0].action is None:
        raise UnavailableError(
            f"{named[0].place}: the trace does not show the contents of this action; "
            f"ask {named[0].actor} for a trace"
        )
    return named[0].action, report.bounds
