"""The traces on which `blame_matches_spec` is tried hold every kind of finding that it covers."""

from hypothesis import given, seed

from justact_proofs.properties.checks import settings
from justact_proofs.properties.disputes import KINDS, by_the_auditor
from justact_proofs.strategies.disputes import records


def test_every_kind_is_generated():
    seen = set()

    @seed(0)
    @settings(80, shrink=False)
    @given(records(edition=2))
    def audit(record):
        seen.update(finding.kind for finding in by_the_auditor(record).findings if finding.blames)

    audit()
    assert seen >= KINDS
