"""What a node may rely on in place of its journal."""

from collections.abc import Mapping


def index_matches_journal(replayed: Mapping[str, object], indexed: Mapping[str, object]) -> bool:
    """What a node reads from its index is what a replay of its whole journal gives.

    That holds after restarts, and whatever has become of the index's file. Both are by table.
    """
    return indexed == replayed
