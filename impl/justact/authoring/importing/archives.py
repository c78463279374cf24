"""A workbook's parts, and what they say that openpyxl does not pass on."""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from typing import Any
from xml.sax.saxutils import quoteattr

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.xml.constants import ARC_CONTENT_TYPES, ARC_STYLE, ARC_WORKBOOK, SHARED_STRINGS, XLSX

from justact.authoring.importing.cells import Merge

_YES, _NO = ("1", "true"), ("0", "false")


@dataclass
class Marks:
    """Of one sheet. A cell is named by its row's number and its place in that row."""

    formulas: dict[tuple[int, int], str | None] = field(default_factory=dict)
    """Each with its saved result, if it has one."""
    struck: set[tuple[int, int]] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    struck_by_condition: list[str] = field(default_factory=list)


class Archive:
    """Finds each part by its relationship, since it may lie anywhere."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._book = self._related("").get("officeDocument", ARC_WORKBOOK)
        self._parts = self._related(self._book)
        book, styles = self._read(self._book), self._read(self._parts.get("styles"))
        self._sheets = {
            each.get("name"): next(to for key, to in each.items() if key.endswith("}id"))
            for each in book.iterfind("{*}sheets/{*}sheet")
        }
        asks: dict[str, str] = next((each.attrib for each in book.iterfind("{*}calcPr")), {})
        self.wants_calculating = asks.get("fullCalcOnLoad") in _YES
        """Its writer did not calculate, and saved a placeholder unless it was given a result."""
        self.stale = asks.get("calcCompleted") in _NO or (
            asks.get("calcMode") == "manual" and asks.get("calcOnSave") in _NO
        )
        fonts = _struck(styles, "{*}fonts/{*}font")
        formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        self._styles = {at for at, each in formats if int(each.get("fontId", 0)) in fonts}
        self._conditions = _struck(styles, "{*}dxfs/{*}dxf")
        self._strings = _struck(self._read(self._parts.get("sharedStrings")), "{*}si")

    def _read(self, name: str | None) -> Any:
        present = name is not None and name in self._archive.namelist()
        return fromstring(self._archive.read(name) if name and present else b"<none/>")

    def _related(self, part: str) -> dict[str, str]:
        """The parts that one refers to, by their ids and by their kinds."""
        folder, name = posixpath.split(part)
        found = {}
        for each in self._read(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join(folder, each.get("Target"))).lstrip("/")
            found[each.get("Id")] = found[posixpath.basename(each.get("Type"))] = target
        return found

    def standard(self) -> io.BytesIO | None:
        """A copy in which openpyxl finds the parts, if it would not. It would miss the dates."""
        styles = self._parts.get("styles", ARC_STYLE)
        if (self._book, styles) == (ARC_WORKBOOK, ARC_STYLE):
            return None
        kinds = {XLSX: self._book, SHARED_STRINGS: self._parts.get("sharedStrings")}
        types = "".join(
            f'<Override PartName={quoteattr(f"/{name}")} ContentType="{kind}"/>'
            for kind, name in kinds.items()
            if name in self._archive.namelist()
        )
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as new:
            new.writestr(ARC_CONTENT_TYPES, f"<Types>{types}</Types>")
            for name in sorted(set(self._archive.namelist()) - {ARC_CONTENT_TYPES}):
                new.writestr(ARC_STYLE if name == styles else name, self._archive.read(name))
        return copy

    def marks(self, title: str) -> Marks:
        marks, number = Marks(), 0
        with self._archive.open(self._parts[self._sheets[title]]) as part:
            for _, each in iterparse(part):
                tag = each.tag.rpartition("}")[2]
                if tag == "row":
                    number = int(float(each.get("r", number + 1)))
                    self._mark_cells(each, number, marks)
                    each.clear()
                elif tag == "mergeCell":
                    left, top, right, bottom = (n or 1 for n in range_boundaries(each.get("ref")))
                    marks.merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
                elif tag == "conditionalFormatting":
                    by_number = {int(rule.get("dxfId", -1)) for rule in each}
                    if by_number & self._conditions or _is_struck(each):
                        marks.struck_by_condition.append(each.get("sqref", "some cells"))
        return marks

    def _mark_cells(self, row: Any, number: int, marks: Marks) -> None:
        at, space = -1, row.tag.removesuffix("row")
        for cell in row:
            at = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else at + 1
            saved, kind = cell.findtext(f"{space}v"), cell.get("t")
            if cell.find(f"{space}f") is not None:
                marks.formulas[number, at] = saved if saved or kind == "str" else None
            if (
                int(cell.get("s", 0)) in self._styles
                or (kind == "s" and saved and int(saved) in self._strings)
                or (kind == "inlineStr" and _is_struck(cell))
            ):
                marks.struck.add((number, at))


def _is_struck(element: Any) -> bool:
    """Whether a font is, or any part of a text."""
    strikes = (each for each in element.iter() if each.tag.endswith("}strike"))
    return any(each.get("val") not in _NO for each in strikes)


def _struck(root: Any, path: str) -> set[int]:
    return {at for at, each in enumerate(root.iterfind(path)) if _is_struck(each)}
