"""Which names and keys may enter a roster. A stored roster is taken as it is."""

import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache

from justact.core.roster import name_problem
from justact.errors import InputError
from justact.signing.keys import PublicKeys
from justact.slick.source import clean

# A policy may have this after an emoji, but in a name it shows as nothing.
_EMOJI_SELECTOR = "\ufe0f"
_MAX_ROUNDS = 8


def check_names(new: Iterable[str], present: Iterable[str] = ()) -> None:
    """Each name that is not `present` must be all visible, and look like no other."""
    present = list(present)
    if not (new := [name for name in dict.fromkeys(new) if name not in present]):
        return
    owners = {_skeleton(name): name for name in present}
    for name in new:
        if problem := name_problem(name):
            raise InputError(problem)
        if _has_invisible(name):
            raise InputError(f"the name {name!a} has an invisible character")
        if (other := owners.setdefault(_skeleton(name), name)) != name:
            raise InputError(f"the name {name!a} can be confused with {other!a}; choose another")


def check_keys(keys: Mapping[str, PublicKeys]) -> None:
    for name, public in keys.items():
        if weakness := public.weakness:
            raise InputError(f"{weakness}, so {name} must make others with `justact keys --new`")


def _has_invisible(name: str) -> bool:
    try:
        return clean(name, "").text != name or _EMOJI_SELECTOR in name
    except InputError:
        return True


def _skeleton(name: str) -> str:
    """Unicode's TS 39: names with one skeleton look alike. So do one space and several."""
    visible = "".join(char for char in name if not _has_invisible(char) or char.isspace())
    name = unicodedata.normalize("NFD", " ".join(visible.split()))
    for _ in range(_MAX_ROUNDS):
        before, name = name, unicodedata.normalize("NFD", name.translate(_prototypes()))
        if name == before:
            break
    return name


@cache
def _prototypes() -> dict[int, str]:
    """The library lists each pair both ways. The prototype is the one with the most partners."""
    from confusable_homoglyphs.confusables import confusables_data

    # It keeps the direction marks that Unicode's table puts around right-to-left letters.
    partners = {
        text.strip("\u200e"): [other["c"].strip("\u200e") for other in others]
        for text, others in confusables_data.items()
    }

    def rank(text: str) -> tuple[int, int, str]:
        return -len(partners[text]), -len(text), unicodedata.normalize("NFD", text)

    return {
        ord(text): min([text, *others], key=rank)
        for text, others in partners.items()
        if len(text) == 1
    }
