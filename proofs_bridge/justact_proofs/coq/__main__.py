"""Translate the spec to Coq, build the proofs, and check what they say and assume."""

import argparse
import os
import sys
from collections.abc import Sequence

from justact_proofs.coq import assumptions, equivalences, statements
from justact_proofs.coq.project import REFERENCE, CoqError, Project


def check(project: Project, pin: bool) -> list[str]:
    """Print what Coq says of each theorem of a built project, and return every problem."""
    assumed = assumptions.assumptions_of(project, project.theorems())
    for name, found in assumed.items():
        print(f"{name:34} {'ASSUMES SOMETHING' if found else assumptions.CLOSED}")
    problems = [f"{name} is not closed. {found}" for name, found in assumed.items() if found]
    if not problems and (found := assumptions.assumptions_anywhere(project)):
        problems.append(f"an example, lemma or definition is not closed. {found}")
    stated = statements.statements(project)
    if pin:
        statements.pin(project, stated)
    return [
        *problems,
        *assumptions.unbuilt_files(project),
        *assumptions.missing_examples(project),
        *equivalences.unproved(project, stated),
        *statements.changes(project, stated),
    ]


def main(arguments: Sequence[str] | None = None, project: Project = REFERENCE) -> int:
    parser = argparse.ArgumentParser("python -m justact_proofs.coq", description=__doc__)
    parser.add_argument(
        "--optional", action="store_true", help="succeed where Coq is absent, except under CI=true"
    )
    parser.add_argument(
        "--pin", action="store_true", help=f"write what is proved now to {statements.PINNED}"
    )
    options = parser.parse_args(arguments)
    optional = options.optional and os.environ.get("CI") != "true"
    if reason := project.missing():
        print("Left out: the Coq proofs, and the tests of the translator.", file=sys.stderr)
        print(reason, file=sys.stderr)
        return 0 if optional else 2
    try:
        project.build()
        problems = check(project, options.pin)
    except CoqError as error:
        problems = [str(error), *equivalences.culprit(project, str(error))]
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    if not problems:
        theorems, definitions = len(project.theorems()), len(equivalences.owed(project))
        print(
            f"{theorems} theorems proved, and {definitions} definitions equivalent to the Python's."
        )
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
