import shutil

import pytest

from justact_proofs.coq.project import REFERENCE, Project
from tests.support import unavailable


@pytest.fixture(scope="session")
def reference():
    """`coq_reference/`, built."""
    if reason := REFERENCE.missing():
        unavailable(reason)
    REFERENCE.build()
    return REFERENCE


@pytest.fixture
def copy(reference, tmp_path):
    """The proofs and the spec, to spoil. Only what changes is compiled again."""
    return Project(
        shutil.copytree(reference.root, tmp_path / "coq_reference"),
        shutil.copytree(reference.spec, tmp_path / "justact_spec"),
    )
