"""Writing a value so that no word of it is taken for a slip."""

import re

from justact.slick.printer import show_term
from justact.slick.slips.operators import CONNECTIVES
from justact.slick.slips.wording import OTHER_IFS
from justact_spec.slick.syntax import Fact

_HARMLESS = re.compile(r"-?[0-9]+|[^\W_][\w-]*")
_SUSPECT_WORDS = {*CONNECTIVES, *OTHER_IFS, "between", "but", "only", "true"}


def show_value(value: Fact) -> str:
    """As `show_term`, with quotes also around what another language would read as syntax."""
    if isinstance(value, tuple):
        return f"({' '.join(map(show_value, value))})"
    harmless = _HARMLESS.fullmatch(value) and value not in _SUSPECT_WORDS
    return show_term(value) if harmless else f'"{value}"'
