"""What `make mutate` tries, and what it excuses. It needs cosmic-ray only to run."""

import tomllib
from collections import defaultdict

import pytest

from justact_proofs import registry
from justact_proofs.mutate.__main__ import CHECKS, _called, _checks, _job, main
from justact_proofs.mutate.changes import EXCUSES, _definitions, files
from justact_proofs.mutate.slips import Change, source_of

SOURCE = """LIMIT = 1

@ensure(
    lambda result: result > 0
)
def size(items):
    return len(items)
"""


def test_every_file_has_checks_that_exist():
    checks = {check for entry in registry.ENTRIES for check in entry.checks}
    assert {"justact/core/ledger.py", "justact_spec/slick/safety.py"} < {*files()}
    assert all(file.startswith(tuple(CHECKS)) for file in files())
    assert {check for named in CHECKS.values() for check in named} <= checks


def test_every_excuse_has_a_file_and_a_reason():
    excuses = tomllib.loads(EXCUSES.read_text("utf-8"))
    assert excuses.keys() <= {*files()}
    assert all(reason for reasons in excuses.values() for reason in reasons.values())


def test_contracts_are_not_mutated():
    assert _definitions(SOURCE) == {3: None, 4: None, 5: None, 6: "size", 7: "size"}


def test_a_check_that_cannot_pass_catches_nothing():
    with pytest.raises(SystemExit, match="does not pass without a mutant"):
        _called(["reconfigs_grow[impl]"], 0.001, 1)


def test_only_the_checks_that_never_call_a_function_are_spared_its_mutants():
    file = "justact/core/updates.py"
    called = defaultdict(set, _called(["runtime_refines_spec[impl]"], 0.2, 1))
    source = f"{source_of(file)}\ndef unused(): ..."
    checks = [
        _job(Change(file, 1, f"{name}: it", source), 1, called).order.checks
        for name in ("why_disabled", "unused", "module")
    ]
    assert checks == [["runtime_refines_spec[impl]"], [], _checks(file)]


def test_a_file_that_is_not_there(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["no-such-file"])
    assert "'no-such-file'" in capsys.readouterr().err
