"""Answers that must be the same on every Python. CI runs them on the oldest and the newest."""

import hashlib
import os
import subprocess
import sys
from datetime import UTC, datetime

import msgspec
import pytest

import justact
from justact.core.documents import Withdrawal
from justact.node.follower import Packet, _decoded
from justact.signing.ed25519 import is_genuine
from justact.signing.keys import PrivateKeys
from justact.slick.values import instant_of
from justact_spec.slick import values
from justact_spec.slick.reader import read
from tests.support import ROOT

LATER_IDEOGRAPH, LATER_CAPITAL, LATER_ACCENT = "\U0002ebf0", "\ua7cb", "\U00010efd"


def test_a_later_letter_in_a_name_undoes_no_revocation(folder):
    folder.publish()
    (keys,) = folder.ok("keys", f"li {LATER_IDEOGRAPH}")["keys"]
    folder.ok("roster", "--as=consortium", "--add", keys["file"])
    folder.ok("roster", "--as=consortium", "--revoke=amy")
    assert folder("read", "--as=amy", "scans").code == 1
    stated = folder.state(f"li {LATER_IDEOGRAPH}", "note", f"note {LATER_IDEOGRAPH}.")
    assert stated["id"] and folder.audit()["findings"] == []


@pytest.mark.parametrize("change", ["roster", "agreements"])
def test_a_holder_that_skipped_a_change_under_an_older_release_serves_nothing(
    folder, monkeypatch, change
):
    folder.publish().ok("backup", "-o", backup := folder.path.parent / "backup")
    if change == "roster":
        (keys,) = folder.ok("keys", LATER_IDEOGRAPH)["keys"]
        folder.ok("roster", "--as=consortium", "--add", keys["file"], "--revoke=amy")
    else:
        folder.ok("agree", "--as=consortium", folder.file("new", f"note {LATER_CAPITAL}."))
    with monkeypatch.context() as older:
        older.setattr("justact.core.roster.is_printable", str.isascii)
        older.setattr("justact.slick.tokens.is_variable", lambda word: not word.isascii())
        older.setattr("justact.node.journal.Notes.put", lambda *note: None)
        assert folder.refusals("surf")
    outcome = folder("status", "--as=surf")
    assert outcome.code == 2 and "skipped entry 5, a change that counts" in outcome.err
    for database in (folder.path / "agents/surf").glob("journal.db*"):
        database.unlink()
    assert folder.cli("restore", backup, "--dir", folder.path, "--as=surf").code == 0
    assert folder.refusals("surf") == [] and folder("read", "--as=amy", "scans").code == 1


def test_what_an_older_release_rightly_skipped_stops_nobody(folder, monkeypatch):
    with folder.publish().host("amy") as amy:
        amy.channel.append([b"junk", *amy.channel.entries(0)])
    with monkeypatch.context() as older:
        older.setattr("justact.node.journal.Notes.put", lambda *note: None)
        assert folder.refusals("surf")
    assert folder.read() == b"scans of berty"


@pytest.mark.parametrize(
    "word",
    [
        LATER_CAPITAL,
        "a\U00013439",
        "a" + LATER_ACCENT * 40,
        f"e{LATER_ACCENT}\u0301",
        "\U000105d2\u0307",
    ],
    ids=["a capital", "a format control", "many accents", "between accents", "a composition"],
)
def test_what_came_after_unicode_14_is_a_constant_as_written(word):
    assert justact.parse(f"note {word}.") == read(f"note {word}.") == ((("note", word), ()),)


def test_a_later_capital_spoils_no_agreement_and_blames_no_actor(folder):
    folder.ok("agree", "--as=consortium", folder.file("new.slick", f"basis {LATER_CAPITAL}."))
    folder.state("amy", "note", f"note {LATER_CAPITAL}.")
    folder.ok("enact", "--as=amy", "note")
    audit = folder.audit()
    assert [action["permitted"] for action in audit["actions"]] == [True] and not audit["findings"]


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("2027-12-31", (2027, 12, 31)),
        ("2027-12-31T23:59:59+23:59", (2027, 12, 31, 0, 0, 59)),
        ("2027-12-31T00:00-0130", (2027, 12, 31, 1, 30)),
        ("2028-02-29T12:00+01", (2028, 2, 29, 11)),
        *[(text, None) for text in ("2027-02-29", "0000-01-01", "20271231", "2027-W52-5")],
        *[(f"2027-12-31T{time}", None) for time in ("24:00Z", "23:59:60Z", "12:00", "12:00+24")],
        ("２０２７-12-31", None),
    ],
)
def test_an_instant(text, utc):
    seconds = utc and int(datetime(*utc, tzinfo=UTC).timestamp())
    assert (values.instant(text), instant_of(text)) == (seconds, seconds and seconds * 10**9)


def test_only_ascii_digits_make_a_number():
    for digit in ("\u0663", "\U00011f53", "²"):
        policy = justact.parse(f"n {digit}. big if n N and {{ N > 1 }}.")
        assert "big" in justact.evaluate(policy).unknowns


def test_the_library_verifies_as_every_release_has():
    """Implementations of Ed25519 differ on these."""
    order, neutral = 2**252 + 27742317777372353535851937790883648493, "01" + "00" * 31
    keys = PrivateKeys(hashlib.sha512().digest())
    signature = keys.sign(b"")
    beyond = int.from_bytes(bytes.fromhex(signature[64:]), "little") + order
    assert is_genuine(keys.public.sign, signature, b"")
    assert not is_genuine(
        keys.public.sign, signature[:64] + beyond.to_bytes(32, "little").hex(), b""
    )
    assert is_genuine(neutral, neutral + "00" * 32, b"")
    assert not is_genuine(neutral, "ee" + "ff" * 30 + "7f" + "00" * 32, b"")


def test_the_library_takes_the_same_bytes_for_junk():
    packet = Packet(Withdrawal("amy", ()))
    data, pack = msgspec.msgpack.encode(packet), msgspec.msgpack.encode
    deep = b"\x91" * 2_000 + b"\xc0"
    same = [data.replace(pack("amy"), b"\xd9\x03amy"), b"\x82" + data[1:] * 2]
    junk = [
        data + b"\xc0",
        data.replace(pack("amy"), pack(b"amy")),
        data.replace(pack("amy"), b"\xa3\xed\xa0\x80"),
        b"\x82" + pack("entry") + deep + data[1:],
    ]
    assert list(map(_decoded, same + junk)) == [packet] * len(same) + [None] * len(junk)


def test_an_audit_is_the_same_in_other_surroundings(cli):
    released = ROOT / "tests/released/2"
    audit = ["audit", released / "trace.jsonl", "--roster", released / "system/roster.json"]
    audit += ["--at=2030-01-01", "--json"]
    other = {"TZ": "ABC-13:45", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONINTMAXSTRDIGITS": "640"}
    ran = subprocess.run(
        [sys.executable, "-O", "-m", "justact", *audit],
        env=os.environ | other | {"PYTHONHASHSEED": "7"},
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, ran.stdout) == cli(*audit)[:2]
