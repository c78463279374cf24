"""`justify` with 1,000 statements in view, `probe` and `compare`, as whole commands."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import peer
from benchmarks.processes import JUSTACT, measure
from benchmarks.timing import cpu_seconds, print_table
from justact.brane import assets
from justact.brane.hardened import assets as hardened
from justact.core.statements import Statement, actor_statement
from justact.slick.reader import parse
from justact_spec.slick.syntax import Holds, Literal, Rule

IN_VIEW = 1_000
STEPS = 17
SOURCE = "((st-antonius step0) data)"
RESULT = f"((bob step{STEPS}) data)"
EFFECT = f"amy reads {RESULT}"
AGREEMENT = assets.policy("agreement")
LARGE = {
    "the consent of 2,000 patients": "".join(f"p{n} is a patient.\n" for n in range(2_000))
    + "dan reads x if not objection. objection if P is a patient and not P consents.",
    "a chain of 1,000 steps": "".join(f"n{n} before n{n + 1}.\n" for n in range(1_000))
    + """error if dan says (at _). error if dan says (_ before _). dan reads x if at n1000.
    at n0. at Y if at X and X before Y and step Y.""",
    "an impossible path, under a recursive rule": """error if dan says (_ reaches _).
    dan reads x if start reaches _ and not start is open. start is open if start to _.
    X reaches Y if X to Y. X reaches Z if X reaches Y and Y to Z.""",
}


def needed() -> list[Statement]:
    """A chain of tasks from the hospital's data to Amy, and the hospital's leave: 20 in all."""
    texts = [("st-antonius", f"(st-antonius step0) executed. st-antonius controls {SOURCE}.")]
    for step in range(1, STEPS + 1):
        source = SOURCE if step == 1 else f"((bob step{step - 1}) data)"
        task = f"(bob step{step})"
        text = f"{task} executed. {task} has input {source}. {task} has output data."
        texts.append(("bob", text))
    texts.append(("amy", f"(amy end) executed. (amy end) has input {RESULT}."))
    texts.append(("st-antonius", f"authorise read of {RESULT} for (amy end) by amy."))
    return [Statement(author, text, f"needed{at}") for at, (author, text) in enumerate(texts)]


def _task(number: int) -> tuple[str, str]:
    who = ("amy", "bob", "dan", "surf")[number % 4]
    task = f"({who} task{number})"
    return who, f"{task} executed. {task} has input {SOURCE}. {task} has output out{number}."


def _task_and_rule(number: int) -> tuple[str, str]:
    who, text = _task(number)
    rule = "authorise read of V for T by W if W says (T executed) and T has input V."
    return who, f"{text} {rule}"


def _decoy(number: int) -> tuple[str, str]:
    return "dan", f"(bob step{1 + number % STEPS}) executed. amy says (no {number})."


def _hostile(number: int) -> tuple[str, str]:
    offer = f"(bob step{1 + number % STEPS}) executed"
    join = "n A and n B and n C and n D and n E and same { (A B C D E) no }"
    match number:
        case 0:
            return "dan", f"{offer}. f a. f (s X) if f X."
        case 1:
            return "dan", f"{offer} if f _. f a. f (X Y) if f X and f Y."
        case 2:
            return "dan", f"{offer} if {join}. " + " ".join(f"n {n}." for n in range(60))
        case 3:
            return "dan", f"{offer}. " + " ".join(f"n {n}." for n in range(31_000))
    return _task(number)


class View(NamedTuple):
    """What else is in view, and whether the hospital's leave is."""

    other: Callable[[int], tuple[str, str]]
    authorised: bool = True

    def statements(self, size: int = IN_VIEW) -> list[Statement]:
        chain = needed()[: None if self.authorised else -1]
        view = [Statement(*self.other(n), f"other{n}") for n in range(size - len(chain))]
        for at, statement in enumerate(chain, 1):
            view.insert(at * (size // 21), statement)
        return view


VIEWS = {
    "other tasks on the same data": View(_task),
    "the same, without the hospital's leave": View(_task, authorised=False),
    "tasks, each with a rule that authorises": View(_task_and_rule),
    "decoys that mend one error and cause another": View(_decoy),
    "tasks, and four that diverge or are huge": View(_hostile),
}


def _whole_view(statements: Sequence[Statement]) -> str:
    """The same question for clingo alone: ground everything, and choose among the statements."""
    basis = Statement("consortium", AGREEMENT.read_text("utf-8"))
    rules = [*basis.extracted, *actor_statement("amy").extracted, *parse(f"goal if {EFFECT}.")]
    for at, statement in enumerate(statements):
        chosen = Literal(True, Holds(f"chosen{at}"))
        rules += [Rule(head, (*body, chosen)) for head, body in statement.extracted]
    choices = "".join(f'{{ h("chosen{at}") }}.\n' for at in range(len(statements)))
    return peer.twin(tuple(rules)) + choices + ':- h("error").\n:- not h("goal").\n'


def _command(
    folder: Path, repetitions: int, *arguments: str | Path
) -> tuple[float, dict[str, object]]:
    output = folder / "answer.json"
    runs = [measure(*JUSTACT, *arguments, "--json", output=output) for _ in range(repetitions)]
    return median(run.seconds for run in runs), json.loads(output.read_bytes())


def justify(folder: Path, repetitions: int) -> None:
    def row(title: str, view: View) -> list[str]:
        statements = view.statements()
        arguments = ["--actor", "amy", "--basis", f"consortium={AGREEMENT}", "--effect", EFFECT]
        for statement in statements:
            (folder / statement.name).write_text(statement.text, "utf-8")
            arguments += ["--message", f"{statement.author}={folder / statement.name}"]
        seconds, answer = _command(folder, repetitions, "justify", *arguments)
        expected = [str(folder / each.name) for each in needed()] if view.authorised else []
        if (answer["found"], answer["messages"]) != (view.authorised, expected):
            raise SystemExit(f"justify gave a wrong answer for: {title}")
        alone = "not run: it has no finite grounding"
        if view.other is not _hostile:
            alone = f"{cpu_seconds(peer.solve, _whole_view(statements)):.2f}"
        return [title, "found" if view.authorised else "none", f"{seconds:.2f}", alone]

    header = ["The other statements", "Answer", "`justify`, s", "clingo on the whole view, s"]
    rows = (row(title, view) for title, view in VIEWS.items())
    print_table("Justifying with 1,000 statements in view", header, rows)


def _messages(paths: Iterable[Path]) -> list[str]:
    arguments = []
    for path in sorted(paths):
        if not path.stem.endswith(("agreement", "claims")):
            author = path.stem.partition("-")[0].replace("hospital", "st-antonius")
            arguments += ["--message", f"{author}={path}"]
    return arguments


def probe(folder: Path, repetitions: int) -> None:
    rows = []
    for name, case in [("faithful", assets), ("hardened", hardened)]:
        agreement = case.policy("agreement")
        view = [each for each in agreement.parent.glob("*.slick") if "releases" not in each.stem]
        for actor, verb, asset in [
            ("dan", "reads", case.PATIENTS),
            ("dan", "writes", case.ENTRY_COUNT),
            ("amy", "reads", case.NUM_PATIENTS),
        ]:
            effect = f"{actor} {verb} ({asset})"
            arguments = ["--actor", actor, "--basis", f"consortium={agreement}", "--effect", effect]
            seconds, answer = _command(folder, repetitions, "probe", *arguments, *_messages(view))
            rows.append([name, f"`{effect}`", _outcome(answer["found"]), f"{seconds:.2f}"])
    print_table("Probing the case study", ["Agreement", "Effect", "Answer", "`probe`, s"], rows)
    header = ["An attack needs", "Answer", "`probe`, s"]
    large = (_large(folder, repetitions, title, rules) for title, rules in LARGE.items())
    print_table("Probing for large attacks", header, large)


def _large(folder: Path, repetitions: int, title: str, rules: str) -> list[str]:
    guards = "error if dan says (_ says _). error if dan says (_ reads _).\n"
    (folder / "large.slick").write_text(guards + rules, "utf-8")
    arguments = ["--actor", "dan", "--basis", f"consortium={folder / 'large.slick'}"]
    seconds, answer = _command(folder, repetitions, "probe", *arguments, "--effect", "dan reads x")
    return [title, _outcome(answer["found"]), f"{seconds:.2f}"]


def _outcome(found: object) -> str:
    return "undecided" if found is None else "found" if found else "none"


def compare(folder: Path, repetitions: int) -> None:
    rows = []
    old, new = (hardened.policy(name) for name in ("agreement", "amended-agreement"))
    given = [f"consortium={old}", f"consortium={new}", *_messages(old.parent.glob("*.slick"))]
    for title, actors in [("Amy", ["--actor", "amy"]), ("five authors and a stranger", [])]:
        seconds, answer = _command(folder, repetitions, "compare", *given, *actors)
        if not (answer["changed"] and answer["complete"]):
            raise SystemExit(f"compare gave a wrong or partial answer for: {title}")
        rows.append([title, f"{seconds:.2f}"])
    print_table("Comparing the two hardened agreements", ["Actors", "`compare`, s"], rows)
