"""Finding likely mistakes in policies.

`single_rule` looks at one rule. `flow` links the conclusions of all files to their conditions, and
`across_files` looks at those links, as `prohibitions` does for errors. `comments` says which
findings the author has silenced.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from justact.authoring.lint.across_files import findings_across_files, is_complete
from justact.authoring.lint.comments import Directives
from justact.authoring.lint.comparisons import wrong_deadlines, wrong_values
from justact.authoring.lint.duplicates import duplicates
from justact.authoring.lint.findings import File, Finding
from justact.authoring.lint.flow import Flow
from justact.authoring.lint.prohibitions import forgeries, idle, omittable, weak_guards
from justact.authoring.lint.single_rule import single_rule_findings, suspicious
from justact.authoring.paths import holds_claims
from justact.search.restrictions import what_is_said
from justact.slick.reasoning.terms import Budget, ExhaustedError
from justact.slick.slips import Vocabulary

WORK = 10_000_000


class Report(NamedTuple):
    findings: list[Finding]
    """In the order of the files and of their texts."""
    complete: bool
    """The files were taken for a whole, so what none of them derives or reads was looked for."""
    cut_short: bool
    """Linking the rules took too much work, so findings may be missing."""


def loopholes(agreement: File) -> list[Finding]:
    """The findings that need no statement to be at hand, of which `agree` warns."""
    findings = [*forgeries([agreement]), *omittable(agreement), *wrong_deadlines(agreement)]
    directives = Directives(agreement)
    return [finding for finding in findings if not directives.silence(finding)]


def lint(files: Sequence[File], some_missing: bool = False, work: int = WORK) -> Report:
    """The findings in files that are used together. Claims are in no action, so are left out."""
    files = [file for file in files if not holds_claims(file.source.name)]
    directives = {file: Directives(file) for file in files}
    findings = [finding for file in files for finding in single_rule_findings(file)]
    known = Vocabulary([file.source.text for file in files], [file.policy for file in files])
    findings += [finding for file in files for finding in suspicious(file, known)]
    findings += [finding for file in files for finding in wrong_deadlines(file)]
    findings += [finding for file in files for finding in omittable(file)]
    findings += [] if some_missing else [*idle(files), *forgeries(files)]
    findings += [problem for each in directives.values() for problem in each.problems]
    complete = cut_short = anonymous = False
    try:
        given = [pattern for each in directives.values() for pattern in each.given]
        flow = Flow(files, given, Budget(work))
        complete = not some_missing and is_complete(files, flow)
        # Where it matters who says a thing, two files may well say the same.
        anonymous = all(what_is_said(end.terms[0]) is None for end in flow.conditions.ends)
        findings += weak_guards(flow)
        for finding in chain(findings_across_files(files, flow, complete), wrong_values(flow)):
            findings.append(finding)
    except ExhaustedError:
        cut_short = True
    findings += duplicates(files, across_files=complete and anonymous)
    order = {file: number for number, file in enumerate(files)}
    kept = [each for each in dict.fromkeys(findings) if not directives[each.file].silence(each)]
    if not (some_missing or cut_short):
        kept += [finding for each in directives.values() for finding in each.unused(complete)]
    kept.sort(key=lambda finding: (order[finding.file], finding.offset, finding.code))
    return Report(kept, complete, cut_short)
