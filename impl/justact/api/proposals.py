"""Changes of the agreements or the roster, and the files in which they gather approvals."""

import os
from collections.abc import Sequence
from typing import Literal

from msgspec.structs import replace

from justact.api.messages import FilePath
from justact.core.documents import AgreementsChange, Change, Text, edition_of
from justact.core.epoch import Epoch
from justact.core.roster import Limits, Roster
from justact.errors import InputError
from justact.files import write_atomically
from justact.hosts.folder.keyfiles import PublicFile
from justact.node.follower import Packet
from justact.signing.encoding import Document, Hex32
from justact.signing.stored import read_stored, stored_text
from justact_spec.slick.syntax import Bounds

SHORT_KEY = 16


class Proposal(Document, frozen=True):
    """A change in a file, with the `texts` of its agreements. Its version is its edition."""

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
        return cls("justact-proposal", edition_of(packet.entry), system, packet.entry, packet.texts)

    @property
    def packet(self) -> Packet:
        return Packet(self.change, self.texts)


def read_proposal(path: FilePath, system: str) -> Proposal:
    proposal = read_stored(path, Proposal, "a proposal", 2)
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
    edition: int | None = None,
    office: str | None = None,
    bounds: Sequence[int | None] = (None, None, None),
) -> Roster:
    """The next roster. To `revoke` a name revokes all its keys; without a new one, it leaves."""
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
    limits = [was if new is None else new for was, new in zip(now.bounds, bounds, strict=True)]
    new_bounds = "a change of bounds" if limits != list(now.bounds) else None
    edition = now.next_edition(edition, "an office" if office else new_bounds)
    try:
        return replace(
            old,
            version=edition,
            edition=edition,
            office=office or old.office,
            bounds=Limits(*limits),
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
    if new.edition != old.edition:
        lines.append(f"upgrade to edition {new.edition}, which cannot be undone")
    if new.office != old.office:
        silences = "; its other statements stop counting" if new.office in now.keys else ""
        lines.append(f"make {new.office or 'nobody'} the office{silences}")
    for name, was, limit in zip(Bounds._fields, now.bounds, new.bounds.bounds, strict=True):
        lines += [f"set the bound on {name} to {limit:,}"] * (limit != was)
    return lines
