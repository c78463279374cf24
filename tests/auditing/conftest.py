import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes pieces of bytes to a new file."""

    def save(pieces):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.jsonl"
        path.write_bytes(b"".join(pieces))
        return path

    return save
