"""Changes of the agreements or the roster, and the files in which they gather approvals."""

import os
from collections.abc import Sequence
from typing import Literal

from msgspec.structs import replace

from justact.api.messages import FilePath
from justact.core.documents import AgreementsChange, Change, Text
from justact.core.epoch import Epoch
from justact.core.roster import Roster
from justact.errors import InputError
from justact.files import write_atomically
from justact.hosts.folder.keyfiles import PublicFile
from justact.node.follower import Packet
from justact.signing.encoding import Document, Hex32
from justact.signing.stored import read_stored, stored_text

SHORT_KEY = 16


class Proposal(Document, frozen=True):
    """`texts` are those of the proposed agreements, in their order."""

    format: Literal["justact-proposal"]
    version: int
    system: Hex32
    change: Change
    texts: tuple[Text, ...] = ()

    def __post_init__(self) -> None:
        cited = self.change.agreements if isinstance(self.change, AgreementsChange) else ()
        # An administrator reads the texts, but signs the citations.
        if [citation.message for citation in cited] != [text.digest for text in self.texts]:
            raise ValueError("its texts are not those that it asks to agree")

    @classmethod
    def of(cls, system: str, packet: Packet) -> "Proposal":
        assert isinstance(packet.entry, Change)
        return cls("justact-proposal", 1, system, packet.entry, packet.texts)

    @property
    def packet(self) -> Packet:
        return Packet(self.change, self.texts)


def read_proposal(path: FilePath, system: str) -> Proposal:
    proposal = read_stored(path, Proposal, "a proposal")
    if proposal.system != system:
        raise InputError.at(path, "this proposal is for another system")
    return proposal


def save_proposal(path: FilePath, proposal: Proposal) -> None:
    write_atomically(os.fspath(path), [stored_text(proposal).encode()])


def changed_roster(
    now: Epoch,
    *,
    add: Sequence[PublicFile] = (),
    rotate: Sequence[PublicFile] = (),
    remove: Sequence[str] = (),
    revoke: Sequence[str] = (),
    administrators: Sequence[str] = (),
    threshold: int | None = None,
) -> Roster:
    """To `revoke` a name is to revoke every key that it has had. Without a new one, it leaves."""
    old, agents = now.roster, dict(now.roster.agents)
    for name in [*remove, *(file.agent for file in rotate)]:
        if name not in agents:
            raise InputError(f"{name} is not on the roster, which has {', '.join(agents)}")
    for file in add:
        if file.agent in agents:
            raise InputError(f"{file.agent} is on the roster already; --rotate replaces its keys")
        agents[file.agent] = file.keys
    for file in rotate:
        if file.keys.sign in now.keys[file.agent]:
            raise InputError(
                f"{file.agent} has had these keys before; `justact keys --new` makes others"
            )
        agents[file.agent] = file.keys
    revoked = dict.fromkeys([*old.revoked, *(k for text in revoke for k in _named_keys(now, text))])
    if reused := [file.agent for file in add if file.keys.sign in revoked]:
        raise InputError(f"this key of {reused[0]} is revoked; `justact keys --new` makes another")
    agents = {n: keys for n, keys in agents.items() if n not in remove and keys.sign not in revoked}
    try:
        return replace(
            old,
            agents=agents,
            administrators=tuple(administrators or [n for n in old.administrators if n in agents]),
            threshold=old.threshold if threshold is None else threshold,
            revoked=tuple(revoked),
            system=now.system,
        )
    except ValueError as error:
        raise InputError(f"cannot change the roster: {error}") from None


def _named_keys(now: Epoch, text: str) -> Sequence[str]:
    if text in now.keys:
        return now.keys[text]
    found = [key for keys in now.keys.values() for key in keys if key.startswith(text)]
    if len(text) < SHORT_KEY or not found:
        raise InputError(f"{text} is neither an agent nor a key that `justact roster` lists")
    return found


def roster_differences(now: Epoch, new: Roster) -> list[str]:
    """In words, all that a new roster changes."""
    old, lines = now.roster, []
    for name, keys in new.agents.items():
        if name not in old.agents:
            lines.append(f"add {name}, with the keys {keys.fingerprint}")
        elif keys != old.agents[name]:
            lines.append(f"give {name} the keys {keys.fingerprint}")
    lines += [f"remove {name}" for name in old.agents if name not in new.agents]
    owners = {key: name for name, keys in now.keys.items() for key in keys}
    lines += [
        f"revoke the key {key[:SHORT_KEY]} of {owners.get(key, 'nobody')}"
        for key in new.revoked
        if key not in old.revoked
    ]
    if (new.administrators, new.threshold) != (old.administrators, old.threshold):
        lines.append(f"changes need {new.threshold} of: {', '.join(new.administrators)}")
    return lines
