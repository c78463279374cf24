"""Faults in keeping a node's knowledge in its index."""

from justact_proofs.mutants.mutation import Mutant

INDEX = "justact/node/index.py"
JOURNAL = "justact/node/journal.py"
INDEX_FILE = "justact/hosts/folder/index_file.py"

MUTANTS = tuple(
    Mutant(*fault, ("indexed",), counts_for="index_matches_journal")
    for fault in [
        (
            "a value is changed in place, and so is not saved",
            "justact/core/knowledge.py",
            "self.copies[statement] = [*copies, citation]",
            "copies.append(citation) if copies else self.copies.setdefault(statement, [citation])",
        ),
        (
            "a forgotten statement stays in the saved view",
            INDEX,
            "self._index.put(None, self._name, key)",
            "self._index._rows[self._name, key] = None",
        ),
        (
            "a damaged row is taken for absent",
            INDEX_FILE,
            "!= expected:\n            raise DamagedError",
            "!= expected:\n            return {}",
        ),
        (
            "the index of another journal is used",
            INDEX_FILE,
            " and self._journal.has(stamp.lines, stamp.head)",
            "",
        ),
        (
            "a node keeps its rows when another process has saved newer ones",
            JOURNAL,
            "self.index.reset(self._fetch if stamp.root else None)",
            "self.index.saved(self._fetch) if stamp.root else self.index.reset(None)",
        ),
    ]
)
