"""That each definition of the spec is proved equivalent to its twin, and which one is not."""

import re
from collections.abc import Iterator, Mapping

from justact_proofs.coq.project import Project

_PLACE = re.compile(r'File "\./(theories/(?:Generated|Equivalences)/[^"]+)", line (\d+).*\nError')


def owed(project: Project) -> dict[str, str]:
    """Each translated definition as Coq calls it, such as `history.accepts`, with its file."""
    return {
        f"{each.module.path.stem}.{name}": str(each.module.path)
        for each in project.translations
        for name in each.owed
    }


def unproved(project: Project, statements: Mapping[str, str]) -> Iterator[str]:
    for name, file in owed(project).items():
        theorem = name.replace(".", "_")
        about_it = rf"\b(returns|decides)\s+\(?(\w+\.)*{re.escape(name)}\b"
        if not re.search(about_it, statements.get(theorem, "")):
            yield f"{file}: {name} has no equivalence. Prove `{theorem}` in Equivalences/"


def culprit(project: Project, complaint: str) -> Iterator[str]:
    """The definition of the spec at which a build failed, if it failed at one."""
    for file, line in _PLACE.findall(complaint):
        lines = (project.root / file).read_text("utf-8").split("\n")
        before = "\n".join(lines[: int(line)])
        if "Generated" in file:
            for name in re.findall(r"^\(\* (\w+) \*\)$", before, re.MULTILINE)[-1:]:
                path = project.spec / f"{file.removeprefix('theories/Generated/')[:-2]}.py"
                yield f"{path}: {path.stem}.{name} does not fit the types of its twin in Coq"
            continue
        proof = re.split(r"\b(?:Instance|Lemma|Theorem) ", before)[-1]
        files = owed(project)
        named = [n.removesuffix("_within") for n in re.findall(r"(?=\b(\w+\.\w+))", proof)]
        for name in [each for each in named if each in files][:1]:
            yield f"{files[name]}: {name} is not proved to mean what its twin in Coq does"
