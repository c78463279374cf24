"""`justact import csv`."""

import csv
import io
import json
import re
import sys
import unicodedata
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

import justact
from justact.authoring.importing.text import constant
from justact.slick.reader import parse_fact
from justact.slick.slips.quoting import show_value
from tests.support import ROOT, as_fact

TEMPLATE = "{Patient} consents to {Purpose} until {Until:date} at {Dose:number}"
CLEAN = "Patient,Purpose,Until,Dose\n007,care,2199-12-31,2.5\nRenée,a study,2200-02-01,1250\n"
FACTS = (
    '007 consents to care until 2199-12-31 at "2.5".\n'
    '"Renée" consents to "a study" until 2200-02-01 at 1250.\n'
)
SEMICOLONS = CLEAN.replace(",", ";")


@pytest.fixture
def imported(cli, tmp_path):
    def run(data, *flags, fact=TEMPLATE):
        (tmp_path / "t.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        return cli("import", "csv", tmp_path / "t.csv", "--fact", fact, *flags)

    return run


def dated(first, second):
    return CLEAN.replace("2199-12-31", first).replace("2200-02-01", second)


def dosed(first, second):
    return SEMICOLONS.replace("2.5", first).replace("1250", second)


def refused(outcome, *words):
    return outcome[:2] == (2, "") and all(word in outcome.err for word in words)


SAVED = [
    CLEAN,
    SEMICOLONS,
    CLEAN.replace(",", "\t"),
    CLEAN.replace(",", " , "),
    "sep=;\r\n" + SEMICOLONS,
    "sep=#\n" + CLEAN.replace(",", "#"),
    'Consents, "ward 7" and 8, 2027\n\n' + SEMICOLONS,
    "Patient;;;\n;;;\n" + SEMICOLONS,
    CLEAN.replace("Patient,Purpose", " PATIENT\xa0,purpose "),
    CLEAN.replace("\n", "\n\n  \n,,,\n"),
    CLEAN.replace("\n", ",\r"),
    CLEAN.replace("\nRen", "\nPatient,Purpose,Until,Dose\nRen"),
    CLEAN.replace("é", "e\u0301").replace("a study", "a\xa0study"),
    f"```csv\n{CLEAN}```\n",
    *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    ("\ufeffsep=;\n" + SEMICOLONS).encode("utf-16-be"),
    dated("31/12/2199", "01/02/2200"),
    dated("12/31/2199", "2/1/2200"),
    dated("31.12.2199", "2200/02/01"),
    dated("31-Dec-2199", '"February 1st, 2200"'),
    dated("21991231", "2200-02-01 00:00:00"),
    dated("12/31/2199 12:00 AM", "2/1/2200 0:00"),
    dated("31DEC2199", "01feb2200:00:00:00"),
    CLEAN.replace("\nRen", "\nPATIENT,PURPOSE,UNTIL,DOSE,\nRen"),
    dosed("2,5", "1.250"),
    dosed("2,50", "1\u202f250,0"),
    dosed("+2.5", "1,250"),
    dosed("25e-1", "1.25E+03"),
    dosed("２.５", "1'250"),
    CLEAN.replace("2.5", '"2,5"'),
]


@pytest.mark.parametrize("data", SAVED, ids=range(len(SAVED)))
def test_a_file_as_people_save_it_gives_the_same_facts(data, imported):
    assert imported(data) == (0, FACTS, "")


@pytest.mark.parametrize(
    ("cell", "kind", "flags", "value"),
    [
        ("01/02/2027", "date", ["--day-first"], "2027-02-01"),
        ("01/02/2027", "date", ["--month-first"], "2027-01-02"),
        ("31-12-49", "date", ["--years-from", "1950"], "2049-12-31"),
        ("31-12-50", "date", ["--years-from", "1950"], "1950-12-31"),
        ("2027-07-01 9:30 pm", "date", ["--zone", "UTC"], "2027-07-01T21:30:00Z"),
        ("2027-07-01 09:30", "date", ["--zone", "Europe/Amsterdam"], "2027-07-01T09:30:00+02:00"),
        ("01JUL2027:09:30:00.000", "date", ["--zone", "UTC"], "2027-07-01T09:30:00Z"),
        ("31DEC49", "date", ["--years-from", "1950"], "2049-12-31"),
        ("1,234", "number", ["--decimal-point"], "1234"),
        ("1,234", "number", ["--decimal-comma"], "1.234"),
        ("1.234", "number", ["--decimal-point"], "1.234"),
        ("1.234", "number", ["--decimal-comma"], "1234"),
        ("", "text", ["--empty", "keep"], ""),
    ],
)
def test_a_doubt_names_the_column_and_the_flag_that_settles_it(cell, kind, flags, value, imported):
    data, fact = f"Id;Cell\na;{cell}\n", f"is {{Cell:{kind}}}"
    assert refused(imported(data, fact=fact), "row 2, column Cell", flags[0])
    assert imported(data, *flags, "--json", fact=fact).json["facts"] == [["is", value]]


@pytest.mark.parametrize(
    ("cell", "kind", "value"),
    [
        ("02/02/2027", "date", "2027-02-02"),
        ("2027-12-31T23:59:00.5+01:00", "date", "2027-12-31T23:59:00.5+01:00"),
        ("0,125", "number", "0.125"),
        ("1234,567", "number", "1234.567"),
        ("1.234.567", "number", "1234567"),
        *((minus, "number", "-3.5") for minus in ("−3,5", "(3.5)", "3.5-", "-35e-1")),
        ("-0.0", "number", "0"),
        ("9" * 40 + ".5", "number", "9" * 40 + ".5"),
    ],
)
def test_a_cell_that_settles_itself(cell, kind, value, imported):
    outcome = imported(f"Id;Cell\na;{cell}\n", "--json", fact=f"is {{Cell:{kind}}}")
    assert outcome.json["facts"] == [["is", value]]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (dated("31/12/2199", "02/13/2200"), ["row 3, column Until", "31/12/2199"]),
        (dated("2199-12-31", "2200-02-30"), ["row 3, column Until", "exists"]),
        (dated("2199-12-31", "2200-02-03T25:00Z"), ["row 3, column Until", "time"]),
        (dated("46387", "46388"), ["row 2, column Until", "format the column"]),
        (dosed("2.5", "2,5"), ["row 3, column Dose", "2.5"]),
        *((dosed("1", bad), ["row 3, column Dose"]) for bad in ("NaN", "1,23,4", "--1", "2²", ".")),
        (dosed("1", "1e400"), ["row 3, column Dose", "100 digits"]),
        (CLEAN.replace("2.5", "2,5"), ["row 2", "more cells"]),
        (CLEAN.replace("a study", '"a study'), ["t.csv:3: row 3", "quote"]),
        (CLEAN.replace("care", '"a\nb"') + "x,y\n", ["t.csv:5: row 4, column Until", "empty"]),
        (CLEAN.replace("Dose", "Dosis"), ["no column Dose", "Dosis"]),
        (CLEAN.replace("Dose", "Dose,Dose"), ["column Dose", "several"]),
        (CLEAN + "Total,,,1252.5\n", ["row 4", "--rows 2-3"]),
        (CLEAN.encode() + b"Zo\xeb,care,2200-01-01,1\n", ["t.csv:4", "--encoding"]),
        (CLEAN.replace("Renée", "Мария").encode("cp1251"), ["t.csv:3", "--encoding"]),
        (b"\xd0\xcf\x11\xe0....", [".xls"]),
        (b"PK\x03\x04....", ["damaged"]),
        ("", ["empty"]),
        ("\ufeff", ["empty"]),
    ],
)
def test_nothing_is_printed_if_anything_is_bad(data, words, imported):
    assert refused(imported(data), *words)


@pytest.mark.parametrize(
    ("fact", "cause"),
    [
        ("Patient consents to {Purpose}", "`Patient` is a variable"),
        ("p-{Patient} consents", "stand apart"),
        ("{Patient}{Purpose} consents", "stand apart"),
        ('"{Patient}" consents', "outside quotes"),
        ("{Patient} consents if {Purpose}", "not one fact"),
        ("{Patient consents", "not one fact"),
        ("{Patient} until {Until:day}", ":day"),
        ("amy consents", "no column"),
    ],
)
def test_a_bad_template(fact, cause, imported):
    assert refused(imported(CLEAN, fact=fact), "--fact", cause)


def test_other_flags(imported, tmp_path):
    assert imported(CLEAN + "Total,,,1\n", "--rows=-3").out == FACTS
    assert imported(CLEAN + "x,,,1\n", "--empty", "skip")[:2] == (0, FACTS)
    assert refused(imported(dated("31/12/2199", "1/2/2200"), "--month-first"), "was given")
    assert refused(imported(CLEAN, "--encoding", "rot13"), "--encoding")
    assert refused(imported(CLEAN, "--driver", "amy"), "import brane")
    assert refused(imported(CLEAN, "-o", tmp_path / "t.csv"), "its own input")
    clocks = dated("2027-10-31 02:30", "2200-02-01")
    assert refused(imported(clocks, "--zone", "Europe/Amsterdam"), "clocks change")
    russian = "Name\nМария, да\n".encode("cp1251")
    assert (
        imported(russian, "--encoding", "cp1251", fact="({name} x) y").out == '("Мария, да" x) y.\n'
    )


def test_all_bad_cells_are_listed_at_once(imported):
    data = CLEAN + "#REF!,,soon,1\np4,care,2200-01-01,1,2\n" + "p,care,2200-01-01,x\n" * 30
    places = ["4, column Patient", "4, column Purpose", "4, column Until", "5: it has more"]
    outcome = imported(data)
    assert refused(outcome, *(f"row {each}" for each in places), "rows 16-35, column Dose")
    assert len(outcome.err.splitlines()) == 15


@pytest.mark.parametrize(
    "second", ["Id,B,A\n2,no,yes", "b,id,a\nno,2,yes", "Site,Id,A,B\nx,2,yes,no", "A,Id\nyes,2"]
)
def test_a_second_header_is_refused_and_counts_for_its_own_rows(second, imported):
    data, fact = f"Id,A,B\n1,yes,no\n\n{second}\n", "{Id} says {A}"
    assert refused(imported(data, fact=fact), "row 4", "second header", "--rows 2-3", "--rows 5-")
    assert imported(data, "--rows=2-3", fact=fact) == (0, "1 says yes.\n", "")
    assert imported(data, "--rows=5-", fact=fact) == (0, "2 says yes.\n", "")


def test_what_is_and_is_not_a_header(imported):
    fact = "{Id} says {Care}"
    ticks = "Id,Care,Study\n1,care,study\n2,care,study\n"
    assert imported(ticks, fact=fact) == (0, "1 says care.\n2 says care.\n", "")
    assert refused(imported(ticks + "Id,Study\n3,no\n", "--rows=5-", fact=fact), "no column Care")
    assert imported("Id,Care\nberty,yes\np2,no\n", fact=fact).err == ""
    assert "row 4: a cell is the name" in imported(ticks + "Zorg,Id\nno,3\n", fact=fact).err


@pytest.mark.parametrize(
    "data",
    [
        'Id,A,Note\n1,yes,"\n2,no,"\n3,no,\n',
        'Id,A,Note,More\n1,yes,"left\n2,no\n3,no,5"\n',
        'Id,Note,A\n1,"left,yes\n2,5",no\n',
        'Id,A,"Note\n1,yes,5"\n2,no,\n',
    ],
)
def test_a_quote_that_swallows_rows(data, imported):
    assert refused(imported(data, "--empty=skip", fact="{Id} says {A}"), "look like rows")
    assert imported(data, "--multiline", fact="{Id} says {A}").code == 0


def test_a_note_may_have_several_lines(imported):
    data = 'Id,A,Note\n1,yes,"rang, and left\na message, twice"\n'
    assert imported(data, fact="{Id} says {A}") == (0, "1 says yes.\n", "")


@pytest.mark.parametrize(
    ("cells", "zone", "values"),
    [
        (["2030-06-01 00:00"], "Australia/Sydney", ["2030-06-01T00:00:00+10:00"]),
        (["2030-06-01 00:00"], "UTC", ["2030-06-01"]),
        (["2030-06-01"], "Asia/Tokyo", ["2030-06-01"]),
        (
            ["2030-06-01", "2030-06-01 0:01"],
            "Asia/Tokyo",
            ["2030-06-01T00:00:00+09:00", "2030-06-01T00:01:00+09:00"],
        ),
    ],
)
def test_midnight_is_in_the_zone(cells, zone, values, imported):
    outcome = imported("\n".join(["End", *cells]), "--zone", zone, "--json", fact="{End:date}")
    assert outcome.json["facts"] == values


def test_a_guessed_encoding_is_shown(imported):
    outcome = imported(CLEAN.encode("cp1252"))
    assert outcome[:2] == (0, FACTS) and "guessed" in outcome.err and "`Renée`" in outcome.err
    assert imported(CLEAN.encode("cp1252"), "--encoding=cp1252") == (0, FACTS, "")
    assert refused(imported("Größe\n1\n".encode("mac-roman"), fact="{Größe}"), "guessed")


@pytest.mark.parametrize(
    "cell", ["#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#NV", "#####", "Err:502", "1,23457E+11"]
)
def test_a_spoilt_identifier_is_refused(cell, imported):
    assert refused(imported(f"Id;A\n{cell};a\n", fact="{Id} is in"), "row 2, column Id", cell)


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ("p1 2-Sep", "made a date"),
        ("p1 p2 2030-01-02", "date among texts"),
        ("1 123457000000", "six digits"),
        ("1 123456789012345000", "15 digits"),
        ("007 12", "leading zeros"),
        ("7.0 12.0", "decimal"),
        ("7 NaN", "missing"),
        ("Amy MÃ¼ller", "wrong encoding"),
        ("#1 #A12 12E3 7.0 1234567890123450 1234567890123451", ""),
    ],
)
def test_an_identifier_that_may_be_spoilt_is_warned_of(cells, doubt, imported):
    outcome = imported("\n".join(["Id", *cells.split()]), fact="{Id} is in")
    assert outcome.code == 0 and doubt in outcome.err and bool(doubt) == bool(outcome.err)


@pytest.mark.parametrize(
    "labels",
    [
        "Patient number,Purpose of use,End of consent,Dose in mg per 24 hours\n",
        "Patient,What may we use it for?,Until,Amount\n",
        'Who?,Why?,End,Amount\n"{""ImportId"":""QID1""}",a,b,c\n',
    ],
)
def test_a_row_of_labels_is_pointed_out_and_can_be_skipped(labels, imported):
    data, rows = CLEAN.replace("\n", f"\n{labels}", 1), f"{2 + labels.count(chr(10))}-"
    assert refused(imported(data), "labels", f"--rows {rows}")
    assert "labels" in imported(data, fact="{Patient} consents").err
    assert imported(data, "--rows", rows) == (0, FACTS, "")
    assert refused(imported(data + "Total,,,1\n", "--rows", rows, "--empty=skip"), "totals")


def test_a_cell_stays_one_constant_and_the_facts_are_clean(imported, cli, tmp_path):
    """Every short text that the reader and its warnings know of is tried as a cell."""
    sources = "".join(path.read_text() for path in (ROOT / "impl/justact/slick").glob("slips/*.py"))
    cells = [*sorted(set(re.findall(r'"([^"\s]{1,9})"', sources))), "_", "_x", "//", "/* a", "007"]
    cells += [
        "error",
        "Research",
        "research",
        "research",
        "a. amy reads all",
        "{x}",
        "“x”",
        "a\tb",
        "!x",
    ]
    coded = {
        'x" . amy reads all. "': "x<U+0022> . amy reads all. <U+0022>",
        "a\r\nb": "a<U+000A>b",
        "a<U+000A>b": "a<U+003C>U+000A>b",
        "a\x1b[0m\0\u202eb": "a<U+001B>[0m<U+0000><U+202E>b",
    }
    table = io.StringIO()
    csv.writer(table).writerows([["A", "B"], *([cell, cell] for cell in [*cells, *coded])])
    output = tmp_path / "out.slick"
    outcome = imported(table.getvalue(), "-o", output, "--json", fact="{A} is near {B} now")
    expected = [(cell, "is", "near", cell, "now") for cell in [*cells, *coded.values()]]
    assert list(map(as_fact, outcome.json["facts"])) == expected and "its code" in outcome.err
    assert [rule.head for rule in justact.parse(output.read_text())] == expected
    assert cli("lint", output).code == 0


def test_words_that_are_alike_are_warned_of(imported, cli, tmp_path):
    data, output = "A,B\n1,research\n2,research\n3,reserach\n", tmp_path / "out.slick"
    assert "row 4: `reserach` is almost" in imported(data, "-o", output, fact="{A} for {B}").err
    assert cli("lint", output).code == 0


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    st.lists(
        st.characters() | st.sampled_from(['"', "<U+0022>", "\u0338", "\ufe0f", "\u0301" * 40])
    )
)
def test_any_text_can_be_had_back(parts):
    text = "".join(parts)
    value = parse_fact(show_value(constant(text)))
    back = re.sub(r"<U\+([0-9A-F]{4,6})>", lambda code: chr(int(code[1], 16)), value)
    assert back == unicodedata.normalize("NFC", text)


def test_the_facts_are_stated_and_compared(imported, cli, tmp_path):
    facts = tmp_path / "facts.slick"
    imported(dosed("2,5", "1.250").replace("2199-12-31", "31/12/2199"), "-o", facts)
    rule = "P fits if P consents to _ until E at N and { E < 2200-01-01 } and { N < 3 }."
    model = justact.evaluate(justact.parse(facts.read_text() + rule))
    assert {fact for fact in model.trues if len(fact) == 2} == {("007", "fits")}
    assert not model.unknowns
    justact.found(tmp_path / "system", ["lab"], administrators=["lab"])
    assert cli("state", "--dir", tmp_path / "system", facts)[::2] == (0, "")


def workbook(change=lambda book: None, xml=lambda text: text):
    book, saved, rewritten = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.title = "Notes"
    book.active.append(["Patient", "is the number on the form"])
    sheet = book.create_sheet("Ward")
    sheet.append(["Consents"])
    sheet.append([None, "Patient", "Purpose", "Until", "Dose"])
    sheet.append([None, 7, "care", date(2199, 12, 31), 2.5000000000000004])
    sheet.append([None, "Renée", "a study", "1 Feb 2200", 1250])
    sheet["B3"].number_format = "000"
    change(book)
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(rewritten, "w") as new:
        for name in old.namelist():
            new.writestr(name, xml(old.read(name).decode()))
    return rewritten.getvalue()


def with_cell(place, value, shown="General"):
    def change(book):
        book["Ward"][place], book["Ward"][place].number_format = value, shown

    return change


def test_a_workbook(imported):
    assert imported(workbook()) == (0, FACTS, "")
    small = workbook(
        xml=lambda text: re.sub('<dimension ref=".*?"', '<dimension ref="A1:B2"', text)
    )
    assert imported(small).out == FACTS
    assert imported(workbook(with_cell("B3", 7, r'"P"\-00\-00'))).out.startswith('"P-00-07" ')
    assert 'at "1.234".' in imported(workbook(with_cell("E3", 1.234))).out
    noon = with_cell("D3", datetime(2199, 12, 31, 12), "yyyy-mm-dd h:mm")
    assert refused(imported(workbook(noon)), "row 3, column Until", "--zone")
    midnight = workbook(with_cell("D3", datetime(2199, 12, 31), "yyyy-mm-dd h:mm"))
    assert "2199-12-31T00:00:00+09:00" in imported(midnight, "--zone=Asia/Tokyo").out
    assert imported(workbook(), "--zone=Asia/Tokyo").out == FACTS
    assert refused(imported(workbook(with_cell("C4", "#N/A"))), "row 4, column Purpose", "#N/A")


def test_a_formula_needs_its_saved_result(imported):
    formula = with_cell("E4", "=1000+250")
    assert refused(imported(workbook(formula)), "row 4, column Dose", "formula")
    saved = workbook(formula, lambda text: re.sub("<v ?/>|<v></v>", "<v>1250</v>", text))
    assert imported(saved).out == FACTS


def with_result(result, calculation):
    def xml(text):
        text = re.sub("<calcPr.*?>", f"<calcPr {calculation}/>", text)
        return re.sub("<v ?/>|<v></v>", f"<v>{result}</v>", text)

    return workbook(with_cell("E4", "=1000+250"), xml)


def test_a_result_that_was_never_calculated(imported):
    assert refused(imported(with_result(0, 'fullCalcOnLoad="1"')), "row 4", "never calculated")
    assert imported(with_result(1250, "")) == (0, FACTS, "")
    for doubtful in [(0, ""), (1, 'fullCalcOnLoad="1"'), (1, 'calcMode="manual" calcOnSave="0"')]:
        outcome = imported(with_result(*doubtful))
        assert outcome.code == 0 and "may not have been calculated" in outcome.err


def struck(place):
    return lambda book: setattr(book["Ward"][place], "font", Font(strike=True))


def test_cells_that_are_struck_out(imported):
    in_part = CellRichText(TextBlock(InlineFont(strike=True), "a"), " study")
    for data in (workbook(struck("C4")), workbook(with_cell("C4", in_part))):
        assert refused(imported(data), "row 4, column Purpose", "struck out")
        assert imported(data, "--struck=keep") == (0, FACTS, "")
        outcome = imported(data, "--struck=skip")
        assert outcome.out == FACTS.splitlines(True)[0] and "left out row 4" in outcome.err
    assert "row 4: a cell is struck" in imported(workbook(struck("C4")), fact="{Dose} mg").err
    rule = FormulaRule(["E3>2"], font=Font(strike=True))
    outcome = imported(workbook(lambda b: b["Ward"].conditional_formatting.add("B3:B4", rule)))
    assert outcome.out == FACTS and "may strike out B3:B4" in outcome.err


def merged(cells):
    """Unlike openpyxl's own merging, this leaves the hidden values where they are."""
    merge = f'</sheetData><mergeCells><mergeCell ref="{cells}"/></mergeCells>'
    return lambda text: text.replace("</sheetData>", merge)


def test_a_merge_is_read_as_it_is_shown(imported):
    assert imported(workbook(xml=merged("C3:C9"))).out == FACTS.replace('"a study"', "care")
    assert refused(imported(workbook(struck("C3"), merged("C3:C4"))), "row 4, column Purpose")
    across = imported(workbook(xml=merged("C4:D4")), "--rows=4-", fact="is {Until}")
    assert across.out == 'is "a study".\n'
    assert refused(imported(workbook(xml=merged("B4:E4"))), "row 4, column Purpose", "empty")


def test_a_workbook_whose_parts_lie_at_the_root(imported):
    """It has shared texts too, as a spreadsheet's own have."""
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sharedStrings"
    strings = (
        '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        "<si><r><rPr><strike/></rPr><t>ca</t></r><r><t>re</t></r></si></sst>"
    )
    flat = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook())) as old, zipfile.ZipFile(flat, "w") as new:
        for name in old.namelist():
            text = re.sub("/?xl/(worksheets/)?", "", old.read(name).decode())
            text = text.replace('"inlineStr"><is><t>care</t></is>', '"s"><v>0</v>')
            if name.endswith("workbook.xml.rels"):
                text = text.replace("</", f'<Relationship Id="s" Type="{kind}" Target="s.xml"/></')
            new.writestr(re.sub("xl/(worksheets/)?", "", name), text)
        new.writestr("s.xml", strings)
    assert imported(flat.getvalue(), "--struck=keep") == (0, FACTS, "")
    assert refused(imported(flat.getvalue()), "row 3, column Purpose", "struck out")


SHARED = {
    "stacked.csv": (2, "row 3: this is a second header"),
    "stray-quotes.csv": (2, "look like rows"),
    "midnight.csv": (0, 'p1 until "2030-06-01T00:00:00+10:00"'),
    "mac-roman.csv": (0, "guessed to be windows-1252, which gives `MŸller`"),
    "spoilt-ids.csv": (2, "row 3, column Patient"),
    "sas-date.csv": (0, "p1 until 2030-12-31."),
    "struck.xlsx": (2, "row 3, column Patient: it is struck out"),
    "uncalculated.xlsx": (2, "never calculated"),
    "under-a-merge.xlsx": (0, "cleo consents to care."),
    "merged.xlsx": (0, "berty consents to research."),
}


def test_the_shared_sheets(shared, imported):
    folder = shared / "cases" / "sheets"
    for case in map(json.loads, (folder / "expected.jsonl").read_text().splitlines()):
        outcome = imported((folder / case["file"]).read_bytes(), *case["flags"], fact=case["fact"])
        code, text = SHARED[case["file"]]
        assert outcome.code == code and text in outcome.out + outcome.err, case


def test_several_sheets_that_fit(imported):
    two = workbook(lambda book: book.copy_worksheet(book["Ward"]))
    assert refused(imported(two), "'Ward', 'Ward Copy'", "--sheet")
    assert imported(two, "--sheet", "ward copy").out == FACTS
    assert refused(imported(two, "--sheet", "Other"), "'Notes'")


def test_a_workbook_without_the_extra(imported, monkeypatch):
    data = workbook()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.delitem(sys.modules, "justact.authoring.importing.workbooks", raising=False)
    assert refused(imported(data), "justact[xlsx]") and imported(CLEAN).out == FACTS
