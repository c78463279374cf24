"""Generated policies. Each takes a seed, and names its constants after it: no two share facts."""

import random
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

from justact.core.statements import Action, Statement
from justact.slick.printer import show_atom, show_rule
from justact_spec.slick.syntax import Rule

AGREEMENT = Statement(
    "consortium", Path(__file__).with_name("agreement.slick").read_text("utf-8"), "agreement"
)
_UTILITIES = Statement("surf", "(surf utils) has output count.\n(surf utils) executed.\n", "utils")
_PATIENTS = Statement(
    "st-antonius",
    "(st-antonius load) has output patients.\n(st-antonius load) executed.\n"
    "st-antonius controls ((st-antonius load) patients).\n",
    "patients",
)


def case_study_action(seed: int) -> Action:
    """SURF runs one of Bob's four steps. Three of the five statements are new with each seed."""
    one, two, three, four = (f"(bob step{step}-{seed})" for step in range(1, 5))
    patients = "((st-antonius load) patients)"
    plan = f"""
        {one} has output filter.
        {two} has input ({one} filter).
        {two} has input {patients}.
        {two} has output consented.
        {three} has input ((surf utils) count).
        {three} has input ({two} consented).
        {three} has output total.
        {four} has input ({three} total).
        {one} executed.
        {four} executed.
        authorise read of Data for Task by Agent
            if Agent says (Task executed) and Task has input Data.
    """
    approval = f"""
        {three} executed.
        authorise read of {patients} for {two} by surf.
        authorise read of ({two} consented) for {three} by st-antonius.
        authorise read of ({three} total) for {four} by bob.
    """
    new = [("bob", plan), ("surf", f"{two} executed."), ("st-antonius", approval)]
    statements = [
        Statement(author, "\n".join(map(str.strip, text.strip().split("\n"))), f"{author} {seed}")
        for author, text in new
    ]
    return Action("surf", AGREEMENT, (_UTILITIES, _PATIENTS, *statements))


def workflow_action(tasks: int, seed: int) -> Action:
    """Tasks of two inputs each, with every read authorised by each hospital that it involves."""
    rng = random.Random(seed)
    lines: dict[str, list[str]] = defaultdict(list)
    involved: dict[str, set[str]] = {}
    for hospital in (f"hospital{number}" for number in range(10)):
        load = f"({hospital} load-{seed})"
        lines[hospital] += [f"{load} has output rows", f"{load} executed"]
        lines[hospital].append(f"{hospital} controls ({load} rows)")
        involved[f"({load} rows)"] = {hospital}
    for task in (f"(amy task{number}-{seed})" for number in range(tasks)):
        inputs = rng.sample(list(involved), 2)
        for data in inputs:
            lines["amy"].append(f"{task} has input {data}")
            for hospital in sorted(involved[data]):
                lines[hospital].append(f"authorise read of {data} for {task} by surf")
        lines["amy"].append(f"{task} has output out")
        lines["surf"].append(f"{task} executed")
        involved[f"({task} out)"] = involved[inputs[0]] | involved[inputs[1]]
    extra = [Statement(author, ".\n".join(said) + ".") for author, said in lines.items()]
    return Action("surf", AGREEMENT, tuple(extra))


def payload_text(action: Action) -> str:
    """The policy that a payload carries, with each rule's reflection as a second head."""
    return "".join(
        f"{show_atom(head)} and {show_rule(Rule((message.author, 'says', head), body))}\n"
        for message in action.payload
        for head, body in message.contents
    )


def closure(nodes: int, seed: int) -> str:
    """Reachability along a chain."""
    names = [f"n{number}-{seed}" for number in range(nodes)]
    random.Random(seed).shuffle(names)
    links = "".join(f"{names[at]} trusts {names[at + 1]}.\n" for at in range(nodes - 1))
    return links + "X reaches Y if X trusts Y.\nX reaches Z if X reaches Y and Y trusts Z.\n"


def game(positions: int, seed: int) -> str:
    """Winning positions along a chain, which takes an alternation each, and on a cycle."""
    moves = [f"p{at}-{seed} moves p{at + 1}-{seed}.\n" for at in range(positions)]
    moves += [f"c{at}-{seed} moves c{(at + 1) % 10}-{seed}.\n" for at in range(10)]
    random.Random(seed).shuffle(moves)
    return "".join(moves) + "X wins if X moves Y and not Y wins.\n"


def workflow(tasks: int, seed: int) -> str:
    return payload_text(workflow_action(tasks, seed))


WORKLOADS: dict[str, Callable[[int], str]] = {
    "case-study": lambda seed: payload_text(case_study_action(seed)),
    "workflow-50": partial(workflow, 50),
    "workflow-500": partial(workflow, 500),
    "closure-70": partial(closure, 70),
    "closure-220": partial(closure, 220),
    "game-500": partial(game, 500),
    "game-5000": partial(game, 5000),
}
