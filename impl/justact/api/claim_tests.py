"""The claims beside a test file, as more tests of its agreement."""

import os
from collections.abc import Iterator, Mapping, Sequence

from justact.api import verifying
from justact.api.messages import File
from justact.authoring.paths import CLAIMS
from justact.authoring.suites.reader import Case
from justact.authoring.suites.runner import Failure, Result, Status
from justact.terminal import visible
from justact_spec.slick.syntax import Bounds


def claims_beside(suites: Mapping[str, Sequence[Case]]) -> dict[str, list[Case]]:
    """Each file of claims, with the first test of each agreement that it is about.

    `NAME.claims.slick` is about `NAME.slick`. Otherwise `claims.slick` is about what a file's first
    test takes from that folder: later tests may take agreements that are meant to be unsound.
    """
    found: dict[str, dict[object, Case]] = {}
    for at, case in (each for cases in suites.values() for each in enumerate(cases)):
        basis = case.action.basis
        paths = [f"{basis.name.removesuffix('.slick')}.{CLAIMS}"]
        paths += [] if at else [os.path.join(os.path.dirname(basis.name), CLAIMS)]
        if path := next(filter(os.path.isfile, paths), None):
            found.setdefault(path, {}).setdefault(basis, case)
    return {path: list(cases.values()) for path, cases in found.items()}


def run_claims(path: str, cases: Sequence[Case], bounds: Bounds) -> Iterator[Result]:
    claims = verifying.read_claims(File(path))
    for case in cases:
        basis = case.action.basis
        for claim in verifying.verified(claims, [basis], bounds, in_files=True).claims:
            name, line = f"{os.path.basename(basis.name)}: {claim.claim}", claim.line or 1
            about = list(map(visible, verifying.explanation(claim)))
            status: Status = "undecided" if claim.holds is None else "failed"
            message = f"the claim is {'undecided' if claim.holds is None else 'broken'}"
            failures = [] if claim.holds else [Failure(line, status, message, about)]
            warnings = [visible(f"{path}:{line}: warning: {about[0]}")] if claim.vacuous else []
            yield Result(Case(name, path, line, case.action, ()), failures, warnings, frozenset())
