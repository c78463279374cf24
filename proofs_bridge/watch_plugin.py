"""For `make watch`: analyse only the files that have contracts, and `permission.py` first.

CrossHair starts a process for every file, with contracts or not, which makes a pass take over a
minute. A change to any file still starts a new pass.
"""

from crosshair import watcher


class ContractsOnly(watcher.Pool):
    def submit(self, item: "watcher.WorkItemInput") -> None:
        if item[0].is_file() and b"\nfrom icontract import" in item[0].read_bytes():
            self._work.append(item)
            # The pool takes its work from the end.
            self._work.sort(key=lambda work: work[0].name == "permission.py")


watcher.Pool = ContractsOnly  # type: ignore[misc]
