import pytest

from justact.files import write_atomically


def test_a_failed_write_loses_nothing(tmp_path):
    def pieces():
        yield b"new"
        raise OSError(28, "No space left on device")

    (tmp_path / "f").write_bytes(b"old")
    with pytest.raises(OSError) as raised:
        write_atomically(str(tmp_path / "f"), pieces())
    assert raised.value.filename == str(tmp_path / "f")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_links_and_permissions_stay(tmp_path):
    (tmp_path / "f").touch(0o640)
    (tmp_path / "link").symlink_to("f")
    write_atomically(str(tmp_path / "link"), [b"new"])
    assert (tmp_path / "f").read_bytes() == b"new"
    assert (tmp_path / "f").stat().st_mode & 0o777 == 0o640
