"""Which names and keys may enter a roster, and whose statement an agreement is."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import justact
from justact.api import admission, proposals
from justact.signing.keys import verifies
from tests.hosts.operating import AGREEMENT

FIELD = 2**255 - 19
ORDER_8 = "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"
YS = [0, 1, FIELD - 1, FIELD, FIELD + 1, y := int.from_bytes(bytes.fromhex(ORDER_8), "little")]
SMALL = [(y + sign).to_bytes(32, "little").hex() for y in [*YS, FIELD - y] for sign in (0, 2**255)]


def public_file(system, name, **keys):
    fields = json.loads((system.path / "bob.pub").read_text())
    (other,) = justact.keys(system.path / "elsewhere", "other", new=True)
    with open(other.file) as file:
        fields |= {"agent": name, "keys": json.load(file)["keys"] | keys}
    return system.file("given.json", json.dumps(fields))


def refused_everywhere(system, file, cause):
    found = ["found", system.path / "amy.pub", file, "--admin=amy", "--dir", system.path / "new"]
    add = ["roster", "--as=consortium", "--add", file]
    for arguments in (found, add, [*add, "--proposal", system.path / "p"]):
        outcome = system(*arguments)
        assert outcome.code == 2 and cause in outcome.err, outcome
    with pytest.MonkeyPatch.context() as unchecked:
        unchecked.setattr(admission, "check_names", lambda *_: None)
        unchecked.setattr(admission, "check_keys", lambda *_: None)
        system.ok("roster", "--as=bob", "--add", file, "--proposal", system.path / "p")
    assert cause in system("approve", "--as=consortium", system.path / "p", "--show").err
    assert system("approve", "--as=consortium", system.path / "p").code == 2
    assert len(system.ok("roster")["agents"]) == 4


@pytest.mark.parametrize("key", SMALL)
def test_a_key_that_anyone_can_sign_for_is_refused(folder, key):
    forgery = "01" + "00" * 63
    assert any(verifies(key, forgery, bytes([message])) for message in range(200))
    refused_everywhere(folder, public_file(folder, "eve", sign=key), "small order")
    rotation = folder("roster", "--as=consortium", "--rotate", public_file(folder, "bob", sign=key))
    assert rotation.code == 2 and "small order" in rotation.err


def test_a_key_that_nobody_can_write_to_is_refused(folder):
    refused_everywhere(folder, public_file(folder, "eve", box="00" * 32), "small order")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((name, "confused with 'amy'") for name in ["\u0430my", "arny", "\uff41my", "am\u0443"]),
        *((f"eve{blank}", "invisible") for blank in "\u3164\u2800\u034f\ufe0f\U000e0100"),
        ("Zoë\ufe0f", "invisible"),
    ],
)
def test_a_deceptive_name_is_refused(folder, name, cause):
    outcome = folder("keys", "fine", name)
    assert outcome.code == 2 and cause in outcome.err and not (folder.path / "fine.pub").exists()
    refused_everywhere(folder, public_file(folder, name), cause)


def test_a_former_agents_name_cannot_be_mimicked(folder):
    folder.ok("roster", "--as=consortium", "--remove=bob")
    assert folder("roster", "--as=consortium", "--add", public_file(folder, "b\u043eb")).code == 2


def test_ordinary_names_are_fine(empty):
    empty.found(
        agents=["Zoë", "Zoe", "zoë", "李雷", "Дмитрий", "محمد", "lab 1", "lab 2", "consortium"]
    )


def test_a_stored_roster_with_such_names_still_works(empty, monkeypatch):
    with monkeypatch.context() as released:
        released.setattr(admission, "check_names", lambda *_: None)
        empty.found(agents=["amy", "\u0430my", "eve\u3164", "consortium"])
    empty.agree().ok("keys", "\u0430my", "--new")
    assert empty.ok("roster", "--as=consortium", "--remove=\u0430my")["applied"]


def test_a_file_given_to_agree_is_the_administrators_own(empty):
    empty.found().state("bob", "agreement.slick", AGREEMENT)
    file = empty.path / "agreement.slick"

    def author(reference):
        return empty.ok("agree", "--as=consortium", reference)["agreements"][0]["author"]

    mislaid = empty("agree", "--as=consortium", "agreement.slick")
    assert mislaid.code == 2 and "no such file" in mislaid.err
    assert [author(each) for each in (file, f"bob={file}", file)] == [
        "consortium",
        "bob",
        "consortium",
    ]
    assert author(f"consortium={empty.file('new.slick', 'new.')}") == "consortium"
    assert author("bob=agreement.slick") == "bob"
    assert empty.ok("enact", "--as=amy", "--basis", file)["basis"]["author"] == "bob"


def test_a_name_cannot_pass_for_an_id(folder):
    real = folder.state("surf", "own.slick", "surf owns scans.")["id"]
    folder.state("bob", "b.slick", "bob owns scans.", "--name", real[:12])
    assert folder.ok("status", "--as=amy", "--show", real[:12])["author"] == "surf"


def test_approvals_at_once_all_count(empty, monkeypatch):
    empty.found("--threshold=3", administrators=("amy", "bob", "surf"))
    file, save, both = empty.path / "p", proposals.save_proposal, threading.Barrier(2)
    empty.ok("agree", "--none", "--as=consortium", "--proposal", file)

    def save_together(*arguments):
        with suppress(threading.BrokenBarrierError):
            both.wait(1)
        save(*arguments)

    monkeypatch.setattr(proposals, "save_proposal", save_together)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: justact.Agent(name, empty.path).approve(file), ["amy", "bob"]))
    assert empty.ok("approve", "--as=surf", file)["applied"]
