"""`python -m tests.coq.slips`: how many of forty seeded slips in the spec Coq alone refuses."""

import re
import shutil
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from justact_proofs.coq.equivalences import culprit
from justact_proofs.coq.project import REFERENCE, CoqError, Project
from justact_proofs.mutate.timing import seeded

SIBLING = re.compile(r"__import__\('([\w.]+)', fromlist=\[''\]\)\.(\w+)")


def as_written(slip):
    """With a plain import for the function that it calls: `__import__` is refused at sight."""
    found = SIBLING.search(slip.source)
    if found is None:
        return slip.source
    home, name = found.groups()
    if slip.file == home.replace(".", "/") + ".py":
        return SIBLING.sub(name, slip.source)
    return f"from {home} import {name} as sibling\n" + SIBLING.sub("sibling", slip.source)


def verdict(slip):
    with TemporaryDirectory() as folder:
        copy = Project(
            shutil.copytree(REFERENCE.root, Path(folder, "coq_reference")),
            shutil.copytree(REFERENCE.spec, Path(folder, "justact_spec")),
        )
        Path(folder, slip.file).write_text(as_written(slip), "utf-8")
        try:
            # One by one, so that nothing is built after the proof that fails.
            for module in copy.modules():
                if module.startswith("Equivalences.Of"):
                    copy.build(f"theories/{module.replace('.', '/')}.vo")
        except CoqError as error:
            return "refused", " ".join(culprit(copy, str(error))).rpartition(": ")[2] or str(error)
    return "passed", ""


if __name__ == "__main__":
    REFERENCE.build()
    counts = Counter()
    for slip in seeded(10):
        outcome, reason = verdict(slip)
        counts[outcome] += 1
        print(f"{outcome}  {slip.file}: {slip.name}\n    {reason}", flush=True)
    print(f"Coq refuses {counts['refused']} of {counts.total()}")
