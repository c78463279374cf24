"""The policies that ship are formatted, lint clean, and pass their tests."""

import shutil
from pathlib import Path

import pytest

from tests.support import ROOT

BRANE = ROOT / "impl" / "justact" / "brane"
POLICIES = sorted(BRANE.rglob("*.slick"))
FOLDERS = sorted({policy.parent for policy in POLICIES})


def test_formatted(cli):
    assert cli("fmt", "--check", BRANE) == (0, "", "")


def test_lint_clean_alone_and_together(cli):
    assert len(FOLDERS) >= 2
    for path in (*POLICIES, *FOLDERS, BRANE):
        # The paper's agreements keep their loopholes, which lint is right to point out.
        findings = cli("lint", "--json", path).json["findings"]
        assert {(each["code"], Path(each["file"])) for each in findings} == {
            (code, agreement)
            for code in ("weak-guard", "omittable")
            for agreement in (BRANE / "policies" / f"{n}agreement.slick" for n in ("", "amended-"))
            if agreement.is_relative_to(path)
        }


def test_each_agreement_has_tests_that_pass_and_fire_every_rule(cli):
    outcome = cli("test", "--json", BRANE)
    assert [test for test in outcome.json["tests"] if test["failures"]] == []
    assert outcome.code == 0 and outcome.json["never_fired"] == []
    assert {test["file"] for test in outcome.json["tests"]} == {
        f"{policy}test" for policy in POLICIES if policy.stem.endswith("agreement")
    } | {str(policy) for policy in POLICIES if policy.stem.endswith("claims")}


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.parent.name)
def test_the_tests_notice_a_weaker_agreement(cli, tmp_path, folder):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    agreement = tmp_path / "agreement.slick"
    check = "and not Checker says (authorise read of Variable for Task by Worker)"
    agreement.write_text(agreement.read_text().replace(check, "and never"))
    assert cli("test", tmp_path / "agreement.slicktest").code == 1
