"""Signatures and hashes, as symbols.

A signature is a pair of a key and a claim, and a hash is the thing itself. A dishonest agent can
sign anything with the keys that it holds, and repeat anything that it has seen. It cannot do more.
So a forgery is a signature with the wrong key.

Theorems: `revoked_key_is_mute`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

T_co = TypeVar("T_co", covariant=True)

Key: TypeAlias = Hashable
SystemId: TypeAlias = Hashable


@dataclass(frozen=True)
class Signed(Generic[T_co]):
    """The holder of `key` claims `content`, in one system. Elsewhere that means nothing."""

    key: Key
    system: SystemId
    content: T_co
