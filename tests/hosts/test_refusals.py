"""What a running node refuses and records, while it goes on serving the others."""

import os
import shutil

import msgspec
import pytest
from msgspec.structs import replace

from justact.core.documents import AgreementsChange, Checkpoint, Citation, Enactment, Text
from justact.errors import RefusedError
from justact.hosts.folder.layout import Folder
from justact.node.follower import Packet
from justact.node.letters import Envelope, Letter, News, encryption_context, letter_claim
from justact.node.ports import MAX_PACKET
from justact.signing.keys import encrypt
from tests.hosts.operating import System, eventually, verdicts

pack = msgspec.msgpack.encode


def letter_to_surf(node, keys, sender, content, texts, system=None):
    """A letter as a node that ignores the rules would make it."""
    ledger = node.knows.ledger
    system = system or ledger.system
    checkpoint = Checkpoint(sender, 0, ledger.heads[0])
    checkpoint = replace(checkpoint, signature=keys.sign(checkpoint.claim(system)))
    encoded = pack(Letter(checkpoint, "surf", 0, content, texts))
    envelope = pack(Envelope(encoded, keys.sign(letter_claim(system, encoded))))
    context = encryption_context(ledger.system, "surf")
    return encrypt(ledger.now.roster.agents["surf"], envelope, context)


def news(keys, system, author):
    text = Text(author, "claim", "bob may read scans.")
    return News(Citation(text.digest, keys.sign(Citation(text.digest).claim(system))), True), (
        text,
    )


def enactment(keys, system, actor):
    unsigned = Enactment(actor, os.urandom(32).hex())
    return pack(Packet(replace(unsigned, signature=keys.sign(unsigned.claim(system)))))


def forged_author(node, keys, system):
    letters = [
        letter_to_surf(node, keys, "bob", *news(keys, system, "surf")),
        letter_to_surf(node, keys, "amy", *news(keys, system, "amy")),
    ]
    reasons = ["not signed by surf", "not signed by amy", "not signed by amy"]
    return letters, [enactment(keys, system, "amy")], reasons


def replay_from_another_system(node, keys, system):
    other = "0" * 64
    letters = [
        letter_to_surf(node, keys, "bob", *news(keys, other, "bob")),
        letter_to_surf(node, keys, "bob", *news(keys, other, "bob"), system=other),
    ]
    return letters, [enactment(keys, other, "bob")], ["not signed by bob for this system"] * 3


def too_few_signatures(node, keys, system):
    change = AgreementsChange(node.knows.ledger.now.serial, ())
    signature = keys.sign(change.claim(system))
    change = replace(change, approvals={"bob": signature, "consortium": signature})
    return [], [pack(Packet(change))], ["0 of the 1"]


def revoked_key(node, keys, system):
    revoked = node.identity.keys[1]
    letters = [
        letter_to_surf(node, revoked, "bob", *news(keys, system, "bob")),
        letter_to_surf(node, keys, "bob", *news(revoked, system, "bob")),
    ]
    return letters, [enactment(revoked, system, "bob")], ["revoked key of bob"] * 3


def malformed_or_oversized(node, keys, system):
    rubbish = [b"", b"\x91" * 100_000, os.urandom(500), bytes(MAX_PACKET + 1)]
    inside = encrypt(
        node.knows.ledger.now.roster.agents["surf"], b"\xc1", encryption_context(system, "surf")
    )
    reasons = ["malformed"] * 8 + ["it is too large"]
    return [*rubbish, inside], rubbish, reasons


MISDEEDS = [
    forged_author,
    replay_from_another_system,
    too_few_signatures,
    revoked_key,
    malformed_or_oversized,
]


def test_bad_letters_and_entries_are_refused_and_recorded(system):
    service = system.publish().serve("surf")
    system.ok("keys", "bob", "--new")
    system.ok("roster", "--as=consortium", "--revoke=bob", "--rotate", system.path / "bob.pub")
    total = 0
    for misdeed in MISDEEDS:
        with system.host("bob") as bob:
            node = bob.node
            letters, entries, reasons = misdeed(
                node, node.identity.current, node.knows.ledger.system
            )
            bob.channel.append(entries)
            if letters:
                bob.channel.send([("surf", letter) for letter in letters], True)
        # The log shows that the service met them, and not a command that borrowed its node.
        before, total = total, total + len(reasons)
        eventually(lambda n=total: system.log("surf").count("could not") >= n, misdeed.__name__)
        recorded = system.refusals("surf")[before:]
        assert len(recorded) == len(reasons)
        for reason in reasons:
            assert sum(reason in text for text in recorded) >= reasons.count(reason), recorded
        assert system.read() == b"scans of berty"
    assert service.poll() is None
    status = system.ok("status", "--as=surf")
    assert [row["name"] for row in status["statements"]] == ["agreement.slick", "own.slick"]
    assert len(status["agreements"]) == 1
    report = system.audit(system.export("surf"))
    assert report["well_behaved"] and len(report["refusals"]) == total
    assert verdicts(report) == {"surf 1": True, "amy 1": True}


def test_a_read_needs_a_permitted_action_of_the_readers_own(system):
    system.publish().serve("surf")
    system.ok("enact", "--as=bob")
    system.state("bob", "grab.slick", "bob reads scans.")
    system("enact", "--as=bob", "grab.slick", "--force")
    for action, reason in [
        ("amy 1", "does not have this effect"),
        ("bob 1", "does not have this effect"),
        ("bob 2", "was not permitted"),
    ]:
        outcome = system("read", "--as=bob", "scans", "--action", action, "--force")
        assert (outcome.code, outcome.out) == (1, "") and reason in outcome.err
        assert reason in system.refusals("surf")[-1]
    assert system.read() == b"scans of berty"
    assert [access["effect"][0] for access in system.audit()["accesses"]] == ["surf", "amy"]


def test_a_thief_gets_nothing_for_a_key_once_it_is_revoked(remote, tmp_path):
    remote.publish().serve("surf")
    shutil.copytree(remote.path, tmp_path / "thief", ignore=shutil.ignore_patterns("surf"))
    thief = System(remote.cli, tmp_path / "thief")
    with thief.host("amy") as stale:
        remote.ok("keys", "amy", "--new")
        remote.ok("roster", "--as=consortium", "--revoke=amy", "--rotate", remote.path / "amy.pub")
        stale.is_service = True
        stale.node.reads.start("scans", "amy 1")
        eventually(
            lambda: (
                stale.node.reads.retry() or stale.node.flush() or "revoked" in remote.log("surf")
            )
        )
        (basis,) = stale.node.knows.ledger.now.agreements
        with pytest.raises(RefusedError, match="revoked key"):
            stale.settle(stale.node.control.enact(basis, []))
    assert list((Folder(thief.path).home("amy") / "assets").iterdir()) == []
    remote.ok("enact", "--as=amy", "--effect", "amy reads scans")
    assert remote.read() == b"scans of berty"


def test_a_lost_asset_file_denies_one_read(folder):
    service = folder.publish().serve("surf")
    (file,) = (folder.path / "agents/surf/assets").iterdir()
    file.rename(folder.path / "aside")
    assert "cannot read its own copy" in folder("read", "--as=amy", "scans").err
    assert len(folder.audit()["accesses"]) == 1
    file.write_bytes(b"scans of bertx")
    assert "does not match" in folder("read", "--as=amy", "scans").err
    (folder.path / "aside").replace(file)
    assert folder.read() == b"scans of berty" and service.poll() is None
