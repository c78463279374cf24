"""Telling a misspelt asset from one that exists."""

from difflib import get_close_matches

from justact.core.knowledge import Knowledge
from justact.errors import InputError
from justact.slick.printer import show_atom
from justact_spec.slick.syntax import Fact


def nearest(knows: Knowledge, asset: Fact) -> list[str]:
    """The names of the known assets that are most like this one."""
    names = {show_atom(each).casefold(): show_atom(each) for each in knows.holders}
    typed = show_atom(asset).casefold()
    near = get_close_matches(typed, names) or [name for name in names if typed in name][:3]
    return [names[name] for name in near]


def unknown(knows: Knowledge, asset: Fact) -> str:
    near = " or ".join(f"`{name}`" for name in nearest(knows, asset))
    advice = f"did you mean {near}?" if near else "`justact catalog` lists those that it knows"
    return f"the asset `{show_atom(asset)}` is unknown to {knows.name}; {advice}"


def require_known(knows: Knowledge, asset: Fact) -> None:
    if asset not in knows.holders:
        raise InputError(unknown(knows, asset))
