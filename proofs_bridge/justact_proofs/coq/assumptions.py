"""What the proofs rest on. Coq builds an admitted proof without complaint, so we have to ask."""

import re
from collections.abc import Iterator, Sequence

from justact_proofs.coq.project import Project

CLOSED = "Closed under the global context"
_CONSTANT_KINDS = ("prf", "def", "inst", "ax")


def _print_assumptions(project: Project, names: Sequence[str], preamble: str) -> dict[str, str]:
    answers = project.ask(preamble, [f"Print Assumptions {name}" for name in names])
    return {
        name: "" if answer == CLOSED else answer or "Coq gave no answer"
        for name, answer in zip(names, answers, strict=True)
    }


def assumptions_of(project: Project, theorems: Sequence[str]) -> dict[str, str]:
    """For each theorem, what `Print Assumptions` lists: the empty text if it is closed."""
    return _print_assumptions(project, theorems, "From JustAct Require Import Theorems.")


def assumptions_anywhere(project: Project) -> str:
    """The same for one term that mentions every example, lemma and definition, used or not."""
    modules = project.modules()
    mentions = [
        f"let _ := @JustAct.{module}.{name} in"
        for module in modules
        for kind, name, _ in project.declarations(module)
        if kind in _CONSTANT_KINDS
    ]
    preamble = [f"From JustAct Require {' '.join(modules)}.", "Definition all :=", *mentions, "tt."]
    return _print_assumptions(project, ["all"], "\n".join(preamble))["all"]


def unbuilt_files(project: Project) -> Iterator[str]:
    built = set(map(project.source, project.modules()))
    for path in sorted(set(project.theories.rglob("*.v")) - built):
        yield f"{path.relative_to(project.root)} is not in _CoqProject, so nothing checks it"


def missing_examples(project: Project) -> Iterator[str]:
    """A theorem whose premises never hold says nothing, so each must come with an example."""
    source = project.source("Theorems").read_bytes()
    declarations = project.declarations("Theorems")
    defined = {name for kind, name, _ in declarations if kind == "def"}
    for kind, name, end in declarations:
        statement = source[end:].partition(b"Proof")[0]
        if (
            kind == "prf"
            and re.search(rb"(?<!<)->", statement)
            and f"{name}_premises" not in defined
        ):
            yield f"{name} has premises, but no Example {name}_premises"
