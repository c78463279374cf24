"""`justact fmt` on files."""

import os

import pytest

from justact.authoring import formatter
from justact.errors import InputError

UNTIDY, TIDY = "é :- b. c. // note\n", "é if b.\nc. // note\n"


def test_check_reports_and_writes_nothing(cli, write):
    untidy, _ = write("a.slick", UNTIDY), write("b.slick", TIDY)
    assert cli("fmt", "--check", "a.slick", "b.slick") == (1, "would reformat a.slick\n", "")
    assert untidy.read_text("utf-8") == UNTIDY
    assert cli("fmt", "--check", "b.slick") == (0, "", "")


def test_a_file_is_replaced_and_a_tidy_one_is_not_touched(cli, write):
    path = write("a.slick", UNTIDY)
    path.chmod(0o640)
    before = path.stat().st_ino
    assert cli("fmt", "a.slick") == (0, "reformatted a.slick\n", "")
    after = path.stat()
    assert path.read_text("utf-8") == TIDY
    assert after.st_ino != before and after.st_mode & 0o777 == 0o640
    assert cli("fmt", "a.slick") == (0, "", "")
    assert path.stat().st_ino == after.st_ino


def test_a_file_keeps_its_owner_and_group(cli, write, monkeypatch):
    path, asked = write("a.slick", UNTIDY), []
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    else:  # Only root can give a file away.
        monkeypatch.setattr(os, "fchown", lambda _, *ids: asked.append(ids))
    owner = (path.stat().st_uid, path.stat().st_gid)
    assert cli("fmt", "a.slick").code == 0 and path.read_text("utf-8") == TIDY
    assert (path.stat().st_uid, path.stat().st_gid) == owner
    assert os.geteuid() == 0 or asked == [owner]


def test_errors_leave_their_file_alone_and_stop_nothing(cli, write):
    broken, last = write("a.slick", "p   X."), write("c.slick", UNTIDY)
    outcome = cli("fmt", "--json", "a.slick", "missing.slick", "c.slick")
    assert outcome.code == 2 and outcome.json["changed"] == ["c.slick"]
    assert [error.split(": ")[0] for error in outcome.json["errors"]] == [
        "a.slick:1:5",
        "missing.slick",
    ]
    assert (broken.read_text(), last.read_text("utf-8")) == ("p   X.", TIDY)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be")],
)
def test_encoding_and_line_ends_stay(cli, write, mark, encoding, ending):
    path = write("a.slick", (mark + UNTIDY.replace("\n", ending)).encode(encoding))
    assert cli("fmt", "a.slick").code == 0
    assert path.read_bytes() == (mark + TIDY.replace("\n", ending)).encode(encoding)
    assert cli("fmt", "--check", "a.slick").code == 0


def test_folders_and_links(cli, write, tmp_path):
    target = write("elsewhere/t.slick", UNTIDY)
    for name in ("p/z.slick", "p/sub/a.slick", "p/.git/b.slick", "p/.c.slick", "p/notes.txt"):
        write(name, UNTIDY)
    (tmp_path / "p/link.slick").symlink_to(target)
    (tmp_path / "p/loop").symlink_to(tmp_path / "p")
    outcome = cli("fmt", "--json", "p", "p/z.slick", target)
    assert outcome.json["changed"] == ["p/link.slick", "p/z.slick", "p/sub/a.slick"]
    assert outcome.json["unchanged"] == []
    assert (tmp_path / "p/link.slick").is_symlink() and target.read_text("utf-8") == TIDY


def test_a_folder_without_policies_or_with_a_pipe(cli, write, tmp_path):
    write("notes.txt", "")
    assert cli("fmt", ".") == (2, "", ".: this folder has no .slick files\n")
    os.mkfifo(tmp_path / "a.slick")
    assert cli("fmt", ".") == (2, "", "./a.slick: this is not a regular file\n")


def test_standard_input(cli, write, stdin):
    write("a.slick", UNTIDY)
    stdin(UNTIDY)
    assert cli("fmt", "-", "a.slick") == (0, TIDY, "reformatted a.slick\n")
    stdin(UNTIDY)
    assert cli("fmt", "--check", "-") == (1, "would reformat <stdin>\n", "")
    stdin(UNTIDY)
    assert cli("fmt", "--json", "-").json["text"] == TIDY
    stdin("a (")
    assert cli("fmt", "-")[:2] == (2, "")


@pytest.mark.parametrize("wrong", ["é if b.\nc.\n", "é if not b.\nc. // note\n", "é if (.\n"])
def test_a_faulty_layout_is_never_written(cli, write, monkeypatch, wrong):
    path = write("a.slick", UNTIDY)
    monkeypatch.setattr(formatter, "lay_out", lambda text, keep: wrong)
    outcome = cli("fmt", "a.slick")
    assert outcome.code == 2 and "left as it is" in outcome.err
    assert path.read_text("utf-8") == UNTIDY


def test_a_full_disk_loses_nothing(cli, write, monkeypatch, tmp_path):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = write("a.slick", UNTIDY)
    monkeypatch.setattr(os, "fsync", fail)
    assert cli("fmt", "a.slick") == (2, "", "a.slick: cannot be written: No space left on device\n")
    assert list(tmp_path.iterdir()) == [path] and path.read_text("utf-8") == UNTIDY


def test_a_read_only_file_stays(cli, write, monkeypatch):
    path = write("a.slick", UNTIDY)
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may write anything.
    assert "read-only" in cli("fmt", "a.slick").err
    assert path.read_text("utf-8") == UNTIDY


def test_an_edit_made_meanwhile_stays(write):
    path = write("a.slick", UNTIDY)
    formatted = formatter.format_file("a.slick")
    path.write_text("newer.")
    with pytest.raises(InputError, match="changed while"):
        formatter.save(formatted)
    assert path.read_text() == "newer."


def test_installed_packages_are_passed_over(cli, tmp_path):
    for name in ("venv/pyvenv.cfg", "env/conda-meta/history", "lib/site-packages/x"):
        (file := tmp_path / name).parent.mkdir(parents=True)
        file.touch()
        file.with_name("theirs.slick").write_text("a  X.")
    (tmp_path / "ours.slick").write_text("error if actor amy.\n")
    assert cli("fmt", tmp_path).code == 0 and "theirs" not in "".join(cli("lint", tmp_path)[1:])
    assert cli("fmt", tmp_path / "venv").code == 2


def test_a_file_is_rewritten_where_there_are_no_owners(cli, tmp_path, monkeypatch):
    monkeypatch.delattr("os.fchown")
    monkeypatch.delattr("os.fchmod")
    (file := tmp_path / "a.slick").write_text("a  b.")
    assert cli("fmt", file).code == 0 and file.read_text() == "a b.\n"
