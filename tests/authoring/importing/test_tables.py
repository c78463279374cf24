"""`justact import csv`."""

import csv
import io
import re
import sys
import unicodedata
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
    *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
    ("\ufeffsep=;\n" + SEMICOLONS).encode("utf-16-be"),
    dated("31/12/2199", "01/02/2200"),
    dated("12/31/2199", "2/1/2200"),
    dated("31.12.2199", "2200/02/01"),
    dated("31-Dec-2199", '"February 1st, 2200"'),
    dated("21991231", "2200-02-01 00:00:00"),
    dated("12/31/2199 12:00 AM", "2/1/2200 0:00"),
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
    assert refused(imported(workbook(with_cell("C4", "#N/A"))), "row 4, column Purpose", "#N/A")


def test_a_formula_needs_its_saved_result(imported):
    formula = with_cell("E4", "=1000+250")
    assert refused(imported(workbook(formula)), "row 4, column Dose", "formula")
    saved = workbook(formula, lambda text: re.sub("<v ?/>|<v></v>", "<v>1250</v>", text))
    assert imported(saved).out == FACTS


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
