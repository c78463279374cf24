"""How a spreadsheet is to be read, as keyword arguments."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from typing import TYPE_CHECKING, Literal, TypedDict

from justact.errors import InputError

if TYPE_CHECKING:
    from justact.authoring.importing.facts import Reading


class Options(TypedDict, total=False):
    """The flags of `justact import csv`. `where` has, for a column, the value or values to keep."""

    where: Mapping[str, str | Sequence[str]]
    month_first: bool | None
    decimal_comma: bool | None
    years_from: int | None
    zone: tzinfo | None
    encoding: str | None
    sheet: str | None
    rows: range
    empty: Literal["refuse", "skip", "keep"]
    struck: Literal["refuse", "skip", "keep"]
    multiline: bool


def reading(options: Options) -> "Reading":
    # Every command of an agent imports this module, and few read a spreadsheet.
    from justact.authoring.importing.cells import Conventions
    from justact.authoring.importing.facts import Reading
    from justact.authoring.importing.rows import Choice
    from justact.authoring.importing.sheets import ALL_ROWS

    if unknown := sorted(options.keys() - Options.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    empty, struck = options.get("empty", "refuse"), options.get("struck", "refuse")
    if {empty, struck} - {"refuse", "skip", "keep"}:
        raise InputError("`empty` and `struck` are each 'refuse', 'skip' or 'keep'")
    where = tuple(
        (column, (values,) if isinstance(values, str) else tuple(values))
        for column, values in options.get("where", {}).items()
    )
    return Reading(
        Conventions(
            options.get("month_first"),
            options.get("decimal_comma"),
            options.get("years_from"),
            options.get("zone"),
        ),
        Choice(
            options.get("rows", ALL_ROWS), empty, struck, options.get("multiline", False), where
        ),
        options.get("encoding"),
        options.get("sheet"),
    )
