import shutil

import pytest

from justact_proofs.coq.driver import extracted_model
from justact_proofs.coq.project import REFERENCE, Project
from tests.support import unavailable


@pytest.fixture(scope="session")
def reference():
    """`coq_reference/`, built."""
    if reason := REFERENCE.missing():
        unavailable(reason)
    REFERENCE.build()
    return REFERENCE


@pytest.fixture(scope="session")
def coq(reference):
    """The extracted model."""
    with extracted_model(reference) as driver:
        yield driver


@pytest.fixture
def copy(reference, tmp_path):
    """A copy to spoil. It keeps the build's files, so only what changes is compiled again."""
    return Project(shutil.copytree(reference.root, tmp_path / "coq_reference"))
