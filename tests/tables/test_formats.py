"""A table's rows are cut out as they were written, and what is left tells nothing of the others."""

import hashlib
import io
import tracemalloc

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from justact import InputError, JustActWarning
from justact.core.documents import Blob, Table
from justact.tables import StoredTable, delimited, parquet, scan, to_arrow


@pytest.fixture
def stored(tmp_path):
    def store(data, column="id", encoding=None):
        (path := tmp_path / "table").write_bytes(data)
        pieces = []
        found = scan(str(path), "t", column, encoding, pieces.append)
        files = {Blob(hashlib.sha256(d).hexdigest(), len(d)): d for d in (data, b"".join(pieces))}
        contents, index = files
        table = Table(found.format, found.columns, found.rows, index, found.start)
        kept = StoredTable(table, contents, lambda blob, at, size: files[blob][at : at + size])
        kept.files, kept.counts = files, found.counts
        return kept

    return store


def served(table, *subjects):
    return b"".join(table.rows_of(set(subjects)))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark", "top", "separator"),
    [
        ("utf-8", "", "", ","),
        ("utf-8", "\ufeff", "", ";"),
        ("utf-16-le", "\ufeff", "", "\t"),
        ("utf-16-be", "", "", "|"),
        ("utf-32-be", "\ufeff", "sep=:", ":"),
    ],
)
def test_a_csv_keeps_its_bytes(stored, end, encoding, mark, top, separator):
    def text(*rows):
        lines = [top] * bool(top) + [separator.join(row) for row in [("é", "ID", "n"), *rows]]
        return (mark + end.join(lines)).encode(encoding)

    one, two = ('"a ""b"""', "007", "1.50"), (f'"c{end}d"', '"Zoë"', "")
    table = stored(text(one, ("x", "7", "1"), (), ("y", "", "2"), ("z", "8", "3"), two))
    assert served(table, "007", "Zoë", "") == text(one, two)
    assert table.counts == {"": 1, "007": 1, "7": 1, "8": 1, "Zoë": 1}
    arrow = to_arrow(io.BytesIO(served(table, "007", "Zoë")))
    assert arrow.to_pydict() == {
        "é": ['a "b"', f"c{end}d"],
        "ID": ["007", "Zoë"],
        "n": ["1.50", ""],
    }
    assert to_arrow(io.BytesIO(served(table))).shape == (0, 3)


def test_another_encoding_is_guessed_aloud_or_named(stored):
    with pytest.warns(JustActWarning, match="guessed"):
        assert served(stored("id\nZoë\nx\n".encode("cp1252")), "Zoë") == b"id\nZo\xeb\n"
    assert served(stored("id\nZoë\n".encode("cp850"), encoding="cp850"), "Zoë") == b"id\nZo\x89\n"
    assert served(stored("id\n Zoe\u0308 \n".encode()), "Zoë") == "id\n Zoe\u0308 \n".encode()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"name,n\np1,1\n", "no column id; row 1 has: name, n"),
        (b"Patients p1 and p2\nid,n\np1,1\n", "no column id"),
        (b"id,id\np1,p2\n", "several columns"),
        (b'id,note\np1,"a\np2,b\np3,c"\n', "t:2: a quoted cell spans 3 lines"),
        (b'id,a,b\np1,"x,y\np2,z",w\n', "t:2: a quoted cell spans 2 lines"),
        (b'id,a,b,c\np1,x,y,"z\np2,w\np3,v,u,t"\n', "t:2: a quoted cell spans 3 lines"),
        (b'id\n"p1\np2"\n', "t:2: a quoted cell spans 2 lines"),
        (b'id,"note\np1,a"\np2,b\n', "t:1: a quoted cell spans 2 lines"),
        (b'id,note\np1,"a\n', "t:2: a quote is not closed"),
        (b"note,id\na,p1,p2\nb\n", "t:2: this row has 3 cells.*\nt:3: this row has 1 cell"),
        (b"id,age\n1,2\nage,id\n1,2\n", "t:3: this is a second header"),
        (b"id\n\x81\n", "--encoding"),
        (b"PK\x03\x04", "save this workbook as CSV"),
        (b"PAR1 and no more", "cannot be read"),
    ],
)
@pytest.mark.filterwarnings("ignore::justact.JustActWarning")
def test_a_doubtful_file_is_refused(stored, data, cause):
    with pytest.raises(InputError, match=cause):
        stored(data)


def test_a_note_may_span_lines(stored):
    data = b'id,day,note\np1,1,"Seen today, and well.\nCall again, soon"\np2,2,x\n'
    assert served(stored(data), "p1") == data.removesuffix(b"p2,2,x\n")


def test_an_encoding_with_a_state_is_refused(stored):
    with pytest.raises(InputError, match="cannot be cut into rows"):
        stored(b"id\n+AHA-1\n", encoding="utf-7")


@pytest.mark.parametrize("damaged", [0, 1])
def test_nothing_comes_of_a_damaged_table_or_index(stored, damaged):
    table = stored(b"id\np1\np2\n")
    blob = [*table.files][damaged]
    table.files[blob] = table.files[blob].replace(b"p2", b"p1")
    with pytest.raises(InputError, match="does not match its hash"):
        served(table, "p1")


def in_parquet(subjects, **options):
    coded = pa.array(subjects).dictionary_encode()
    columns = {
        "id": coded,
        "view": pa.array(subjects, pa.string_view()),
        "inner": pa.StructArray.from_arrays(
            [coded], fields=[pa.field("x", coded.type, True, {"k": subjects[0]})]
        ),
        "list": pa.ListArray.from_arrays(range(len(subjects) + 1), coded),
        "map": pa.array([[(each, 1)] for each in subjects], pa.map_(pa.string(), pa.int8())),
    }
    table = pa.table(columns, metadata={"everyone": " ".join(subjects)})
    pq.write_table(table, sink := io.BytesIO(), **options)
    return sink.getvalue()


def test_parquet_is_the_same_whatever_was_left_out(stored, monkeypatch):
    monkeypatch.setattr(parquet, "GROUP_ROWS", 8)
    monkeypatch.setattr(parquet, "_BATCH_ROWS", 5)
    seen = [f"seen-{n}" for n in range(20)]
    mixed = [
        each for n, name in enumerate(seen) for each in [f"hidden-{n}"] * (n % 3 != 1) + [name]
    ]
    data = served(stored(in_parquet(mixed, row_group_size=7, compression="zstd")), *seen)
    assert data == served(stored(in_parquet(seen)), *seen)
    table = to_arrow(io.BytesIO(data))
    assert table.to_pylist() == pq.ParquetFile(io.BytesIO(in_parquet(seen))).read().to_pylist()
    assert pa.types.is_dictionary(table["id"].type) and not table.schema.metadata
    assert to_arrow(io.BytesIO(served(stored(in_parquet(mixed))))).shape == (0, 5)


def test_the_pages_of_parquet_do_not_show_where_a_row_went(stored):
    def of(ids):
        notes = [f"{number:0300}" for number, _ in enumerate(filter(None, ids))]
        column = iter(notes)
        table = pa.table({"id": ids, "note": [next(column) if each else "" for each in ids]})
        pq.write_table(table, sink := io.BytesIO())
        return served(stored(sink.getvalue()), "1")

    assert of([1, 0, 0, 0, 0, 0, 0] * 8_000) == of([1] * 8_000)


def test_a_parquet_subject_is_text_or_a_whole_number(stored):
    def with_ids(*ids):
        pq.write_table(pa.table({"id": ids}), sink := io.BytesIO())
        return stored(sink.getvalue())

    assert to_arrow(io.BytesIO(served(with_ids(7, None, 8), "7", "")))["id"].to_pylist() == [7]
    with pytest.raises(InputError, match="the column id has double"):
        with_ids(7.0)


def test_a_broken_page_of_any_column_is_found_when_it_is_written(stored):
    data = bytearray(in_parquet(["p1", "p2"], compression="none"))
    start = pq.ParquetFile(io.BytesIO(data)).metadata.row_group(0).column(1).data_page_offset
    data[start : start + 8] = b"\xff" * 8
    with pytest.raises(InputError, match="cannot be read"):
        stored(bytes(data))


def test_a_csv_is_cut_in_steps(stored, monkeypatch):
    monkeypatch.setattr(delimited, "_STEP_BYTES", 2_000)
    monkeypatch.setattr("justact.tables._STEP_BYTES", 2_000)
    row = b"p1," + b"x" * 996 + b"\n"
    table = stored(b"id,note\n" + (row + row.replace(b"p1", b"p2")) * 500)
    tracemalloc.start()
    size = sum(map(len, table.rows_of({"p1"})))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size == 8 + 500_000 and peak < 150_000
