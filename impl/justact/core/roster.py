"""The roster: who belongs to a system, with which keys, and who administers it."""

from typing import Annotated, Literal

import msgspec

from justact.core.decisions import Mode
from justact.errors import InputError
from justact.signing.encoding import Document, Hex32, Nonce, digest
from justact.signing.keys import PublicKeys
from justact.slick.characters import is_printable, normal
from justact_spec.slick.syntax import Bounds

ROSTER_VERSION = 2
"""A roster's version is its edition."""

MAX_NAME = 100
MAX_BOUNDS = Bounds(facts=1_000_000, depth=200, leaves=100_000)


def name_problem(name: str) -> str | None:
    """Why a text cannot name an agent. A name must be writable as a Slick constant."""
    if not 0 < len(name) <= MAX_NAME:
        return f"an agent's name has 1 to {MAX_NAME} characters"
    if not is_printable(name) or '"' in name or name != name.strip(" "):
        return f"the name {name!r} has a quote, an invisible character or a space at its edge"
    if normal(name) != name:
        return f"the name {name!r} is not in Unicode's normal form C"
    return None


def edition_problem(edition: int) -> str | None:
    return None if edition in (1, 2) else f"the edition is 1 or 2, not {edition!r}"


class Limits(Document, frozen=True):
    """A system's bounds, as they are stored."""

    facts: int
    depth: int
    leaves: int

    def __post_init__(self) -> None:
        for name, value, most in zip(Bounds._fields, self.bounds, MAX_BOUNDS, strict=True):
            if not 0 <= value <= most:
                raise ValueError(f"the bound on {name} must be between 0 and {most:,}")

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.facts, self.depth, self.leaves)


class Roster(Document, frozen=True):
    """A system's members and rules. The first has no `system`: its hash is the system's id."""

    format: Literal["justact-roster"]
    version: int
    nonce: Nonce
    mode: Mode
    bounds: Limits
    agents: dict[str, PublicKeys]
    administrators: tuple[str, ...]
    threshold: int
    revoked: tuple[Hex32, ...] = ()
    system: Hex32 | None = None
    edition: Annotated[int, msgspec.Meta(ge=2, le=2)] = 1
    office: Annotated[str, msgspec.Meta(min_length=1)] = ""

    def __post_init__(self) -> None:
        problem = next(filter(None, map(name_problem, self.agents)), None) or self._problem()
        if problem:
            raise ValueError(problem)

    def _problem(self) -> str | None:
        signing_keys = {keys.sign for keys in self.agents.values()}
        strangers = [name for name in self.administrators if name not in self.agents]
        if not 1 <= self.version <= ROSTER_VERSION:
            return f"this is a roster of version {self.version}; upgrade justact to read it"
        if self.version != self.edition:
            return f"a roster of edition {self.edition} cannot have version {self.version}"
        if self.office and self.edition == 1:
            return "an office needs edition 2"
        if self.office in self.agents:
            return f"the office has no keys, so {self.office} cannot be an agent too"
        if self.office and (problem := name_problem(self.office)):
            return problem
        if strangers:
            return f"the administrator {strangers[0]!r} is not an agent"
        if len(set(self.administrators)) != len(self.administrators):
            return "an administrator is listed twice"
        if not 1 <= self.threshold <= len(self.administrators):
            return "the threshold must be between 1 and the number of administrators"
        if len(signing_keys) != len(self.agents):
            return "two agents have the same key"
        if signing_keys.intersection(self.revoked):
            return "an agent's current key is revoked"
        return None

    @property
    def system_id(self) -> str:
        return self.system or digest("roster", self)


def founding_roster(
    agents: dict[str, PublicKeys],
    administrators: tuple[str, ...],
    threshold: int,
    mode: Mode,
    bounds: Bounds,
    nonce: str,
    edition: int = 1,
    office: str = "",
) -> Roster:
    """A system's first roster. The nonce tells apart two systems that the same people found."""
    try:
        if problem := edition_problem(edition):
            raise ValueError(problem)
        rules = (mode, Limits(*bounds), agents, administrators, threshold)
        return Roster("justact-roster", edition, nonce, *rules, edition=edition, office=office)
    except ValueError as error:
        raise InputError(f"cannot found the system: {error}") from None
