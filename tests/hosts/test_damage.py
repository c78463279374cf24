"""A flipped bit in a stored file gives the right answer, or an error that names the file."""

import json
import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.hosts.operating import System

CONTENTS = b"scans of berty"


def flip(file, offset, bit=0):
    data = bytearray(file.read_bytes())
    data[offset] ^= 1 << bit
    file.write_bytes(data)


def flip_digit(file, text):
    """Makes a hex digit of the text another one, so that the file still reads."""
    at = next(at for at, digit in enumerate(text) if digit in "0123456789" and at > 8)
    flip(file, file.read_bytes().index(text.encode()) + at)


def withdrawn_unseen(system):
    """Bob has taken back Amy's leave to read, and the holder has not run since."""
    system.state("bob", "leave.slick", "bob owns scans. amy may read scans.")
    system.ok("enact", "--as=surf", "--state", system.file("own.slick", "surf owns scans."))
    system.ok("write", "--as=surf", "scans", system.file("scans", CONTENTS))
    system.ok("enact", "--as=amy", "--effect", "amy reads scans")
    assert system.read() == CONTENTS
    system.ok("withdraw", "--as=bob", "leave.slick")
    system.ok("status", "--as=amy")
    return system


@pytest.mark.parametrize("where", ["the entry", "the count"])
def test_a_damaged_withdrawal_is_not_taken_for_a_forgery(folder, tmp_path, where):
    good, broker = tmp_path / "good", folder.path / "broker.db"
    withdrawn_unseen(folder).ok("backup", "-o", good)
    with closing(sqlite3.connect(broker)) as sql, sql:
        (entry,) = sql.execute("SELECT entry FROM ledger ORDER BY position DESC").fetchone()
        if where == "the count":
            sql.execute("UPDATE sqlite_sequence SET seq = seq - 1 WHERE name = 'ledger'")
    if where == "the entry":
        flip(broker, broker.read_bytes().index(entry) + len(entry) - 20)
    before = good.read_bytes()
    for command in [("status", "--as=surf"), ("backup", "-o", good)]:
        outcome = folder(*command)
        assert outcome.code == 1 and "broker.db: entry 5 of the ledger is damaged" in outcome.err
    outcome = folder("read", "--as=amy", "scans", "--force")
    assert (outcome.code, outcome.out, good.read_bytes()) == (1, "", before)
    broker.rename(tmp_path / "damaged")
    folder.ok("restore", good, "--ledger")
    assert "was withdrawn" in folder("read", "--as=amy", "scans", "--force").err


def test_a_damaged_proposal_is_not_signed(folder):
    file, admin = folder.path / "proposal.json", "--as=consortium"
    folder.ok("roster", admin, "--remove=bob", "--proposal", file)
    flip_digit(file, json.loads((folder.path / "consortium.pub").read_text())["keys"]["box"])
    damaged = file.read_bytes()
    assert "damaged" in folder("approve", admin, file, "--show").err
    outcome = folder("approve", admin, file)
    assert outcome.code == 2 and f"{file}: this proposal is damaged" in outcome.err
    assert file.read_bytes() == damaged and folder.ok("status", admin)["member"]


@pytest.mark.parametrize("half", [0, 1])
def test_damaged_keys_lose_no_mail_and_replace_no_backup(folder, tmp_path, half):
    good, keys = tmp_path / "good", folder.path / "agents/amy/keys.json"
    folder.ok("backup", "-o", good)
    folder.state("bob", "news.slick", "p.")
    before, intact = good.read_bytes(), keys.read_bytes()
    flip_digit(keys, json.loads(intact)["secrets"][0][64 * half :])
    for command in [("status", "--as=amy"), ("backup", "-o", good)]:
        outcome = folder(*command)
        assert outcome.code == 2 and "keys.json" in outcome.err and "damaged" in outcome.err
    keys.write_bytes(intact)
    status = folder.ok("status", "--as=amy")
    assert (status["statements"][-1]["name"], status["refusals"]) == ("news.slick", [])
    assert good.read_bytes() == before


def test_a_holder_checks_its_own_copy_too(folder):
    folder.publish().state("surf", "self.slick", "surf owns scans. surf may read scans.")
    folder.ok("enact", "--as=surf", "self.slick")
    assert folder.read("surf") == CONTENTS
    (file,) = (folder.path / "agents/surf/assets").iterdir()
    flip(file, 3)
    outcome = folder("read", "--as=surf", "scans")
    assert (outcome.code, outcome.out) == (2, "") and f"{file}: this file does not" in outcome.err


def test_seeded_flips_in_every_stored_file(folder, cli, tmp_path):
    withdrawn_unseen(folder).state("surf", "open.slick", "surf owns scans. bob may read scans.")
    folder.ok("enact", "--as=bob", "--effect", "bob reads scans")
    homes = [folder.path / "agents" / name for name in ("surf", "bob")]
    files = [folder.path / "roster.json", folder.path / "broker.db"]
    files += [file for home in homes for file in sorted(home.rglob("*")) if file.is_file()]
    dice, failures = random.Random(0), []
    for file in filter(lambda file: file.stat().st_size, files):
        # Most of a database is empty room.
        used = [at for at, byte in enumerate(file.read_bytes()) if byte]
        for _ in range(8):
            copy = System(cli, shutil.copytree(folder.path, tmp_path / "copy"))
            place = (dice.choice(used), dice.randrange(8))
            flip(copy.path / file.relative_to(folder.path), *place)
            refused = copy("read", "--as=amy", "scans", "--force", "--timeout=5")
            assert refused.code and not refused.out, (file, place)
            served = copy("read", "--as=bob", "scans", "--timeout=5")
            right = (served.code, served.out) == (0, CONTENTS.decode())
            # A holder tells a reader no file's name.
            name = "hash" if file.parent.name == "assets" else file.name
            if not (right or (served.code and not served.out and name in served.err)):
                failures.append((file.name, place, served.code, served.err))
            shutil.rmtree(copy.path)
    assert not failures, "\n".join(map(str, failures))
