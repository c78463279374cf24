"""`justact enact`."""

import argparse

from justact.auditing.findings import objections
from justact.auditing.report import AuditedAction
from justact.cli import system
from justact.cli.justify import load_effect
from justact.cli.output import exit_code
from justact.core.judge import judge
from justact.core.knowledge import KnownAction
from justact.core.statements import Action, Statement
from justact.errors import UnavailableError
from justact.node.node import Node
from justact.scripts.justifier import usable_statements
from justact.search.justify import justify
from justact.slick.printer import show_atom, sorted_facts

VERDICTS = {True: "permitted", False: "PROHIBITED", None: "undecided"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("messages", nargs="*", metavar="MESSAGE", help=system.MESSAGE_HELP)
    parser.add_argument(
        "--effect",
        metavar="FACT",
        help="such as 'amy reads data': pick statements that justify it, from those given or all",
    )
    parser.add_argument(
        "--basis", metavar="MESSAGE", help="the agreement to rely on (default: the first that does)"
    )
    parser.add_argument(
        "--force", action="store_true", help="enact even what is prohibited, as audits will show"
    )
    system.add_audience_arguments(
        parser, "the action", "everyone, if all its statements are public"
    )
    system.add_agent_arguments(parser)


def _choose(args: argparse.Namespace, node: Node) -> Action:
    knows, now = node.knows, node.knows.ledger.now
    extra = tuple(dict.fromkeys(system.find_message(knows, text) for text in args.messages))
    agreed, usable = usable_statements(knows)
    bases = [system.find_message(knows, args.basis)] if args.basis else agreed
    if not bases:
        reason = "no agreement is in its view with a signature that counts"
        node.journal.refuse("enact", reason if now.agreements else "there are no agreements")
    if args.effect is not None:
        return _justified(args, node, bases, [s for s in usable if s in extra or not extra])
    actions = [Action(node.name, basis, extra) for basis in bases]
    bounds = now.roster.bounds.bounds
    permitted = (a for a in actions if judge(a, usable, now.agreements, bounds).permitted)
    return next(permitted, actions[0])


def _justified(
    args: argparse.Namespace, node: Node, bases: list[Statement], statements: list[Statement]
) -> Action:
    effect, bounds = load_effect(args), node.knows.ledger.now.roster.bounds.bounds
    result = justify(node.name, effect, bases, statements, bounds)
    if result.found is None:
        raise UnavailableError("undecided: the search asks for more work than it is allowed")
    if result.action is None:
        hint = "`justact justify` says what is missing"
        reason = "no choice of the statements in its view does"
        node.journal.refuse(f"justify `{show_atom(effect)}`", reason, [hint])
    return result.action


def action_fields(known: KnownAction) -> dict[str, object]:
    """As an audit has them."""
    action = known.evidence.action
    return AuditedAction("", known.name, action.actor, action, known.verdict).as_json()


def run(args: argparse.Namespace) -> int:
    with system.acting(args) as host:
        node = host.node
        action = _choose(args, node)
        ticket = node.control.enact(action.basis, action.extra, args.to, force=args.force)
        known = node.knows.actions[host.settle(ticket).action]
    # Its place in the ledger decides, and the agreements may have changed just before it.
    verdict = known.verdict
    lines = [f"Enacted {known.name}: {VERDICTS[verdict.permitted]}"]
    if verdict.permitted is False:
        failed, details = objections(action, verdict, known.slot.epoch.roster.bounds.bounds)
        lines += [f"  it is {failed}", *(f"    {detail}" for detail in details)]
    lines.append(f"  basis: {system.message_text(action.basis)}")
    lines += [f"  message: {system.message_text(message)}" for message in action.extra]
    lines += [f"  effect: {show_atom(fact)}" for fact in sorted_facts(verdict.assessment.effects)]
    fields = {
        **action_fields(known),
        "position": known.slot.position,
        "basis": system.message_fields(action.basis),
        "messages": list(map(system.message_fields, action.extra)),
    }
    system.answer(args, fields, lines)
    return exit_code(verdict.permitted)
