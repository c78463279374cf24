"""Writing a starter: an agreement, statements, tests, and the commands that run them."""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from justact.errors import InputError, files_as_input
from justact.terminal import shell_words

TEMPLATES = {
    "sharing": "an owner shares for a purpose, until a date, under a duty to erase",
    "study": "a hospital serves the rows of those patients who consent, by its register",
    "consent": "an owner vouches for its patients' consent, which each can withdraw",
    "brane": "workflows under the hardened Brane agreement",
}
_BORROWED = {"brane": [f"brane/hardened/policies/{n}.slick" for n in ("agreement", "claims")]}


@dataclass(frozen=True)
class Starter:
    """The `files` that were written to the `folder`, and the `commands` to run in it."""

    template: str
    folder: str
    files: tuple[str, ...]
    commands: tuple[str, ...]


@files_as_input()
def init(template: str, folder: str) -> Starter:
    """Writes all of a starter's files, or none. It replaces nothing."""
    if template not in TEMPLATES:
        raise InputError(
            f"there is no starter {template!r}; choose from {', '.join(TEMPLATES)}\n"
            f"A folder comes second: {shell_words('justact', 'init', 'sharing', template)}"
        )
    if not folder:
        raise InputError("the folder needs a name; `.` is the current one")
    files = _files_of(template)
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError.at(folder, "this is not a folder")
    if taken := [name for name in files if os.path.lexists(Path(folder, name))]:
        cause = f"it has {', '.join(taken)} already, so nothing was written; name a new folder"
        raise InputError.at(folder, cause)
    _create(Path(folder), files)
    first_block = files["README.md"].decode().split("```")[1]
    return Starter(template, folder, tuple(files), tuple(first_block.splitlines()[1:]))


def _files_of(template: str) -> dict[str, bytes]:
    package = resources.files("justact")
    files = list(package.joinpath("starters", template).iterdir())
    files += map(package.joinpath, _BORROWED.get(template, []))
    return dict(sorted((file.name, file.read_bytes()) for file in files))


def _create(folder: Path, files: dict[str, bytes]) -> None:
    with ExitStack() as undo:
        for each in reversed([folder, *folder.parents]):
            if not each.is_dir():
                each.mkdir()
                undo.callback(each.rmdir)
        for name, data in files.items():
            with open(folder / name, "xb") as file:
                undo.callback((folder / name).unlink)
                file.write(data)
        undo.pop_all()
