"""`python -m docs.site FOLDER` builds the site with Sphinx. Any warning fails it."""

import argparse
import re
import shutil
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from docs.site.code import ROOT, pages_of, toctree

_FENCE = re.compile(r"^( *```+)(.*)\n((?s:.*?))^\1$", re.MULTILINE)
_LINK = re.compile(r"(?<=\]\()(?!\w+:|#)([^)#\s]+)(#[^)\s]*)?(?=\))")
_MOST_FILES = 100


class Pages:
    """Sphinx's input, by file name: the manual, with links that lead within the site."""

    def __init__(self, root: Path) -> None:
        self._root = root
        groups = tomllib.loads((root / "docs/site/navigation.toml").read_text("utf-8"))
        self._names = {root / "README.md": "index.md"}
        self._names |= {page: page.name for page in sorted((root / "docs").glob("*.md"))}
        written = dict(self._names)
        self.texts: dict[str, str] = {}
        for entry in (entry for group in groups.values() for entry in group):
            for name, text, shown in pages_of(entry):
                self.texts[name] = text
                self._names |= dict.fromkeys(shown, name)
        for page, name in written.items():
            self.texts[name] = "".join(self._adapted(page))
        self.texts["index.md"] += "".join(
            toctree(entries, f":caption: {group}\n:hidden:") for group, entries in groups.items()
        )

    def _adapted(self, page: Path) -> Iterator[str]:
        parts = _FENCE.split(page.read_text("utf-8"))
        for at in range(0, len(parts), 4):
            yield _LINK.sub(lambda link: self._target(page, link), parts[at])
            if at + 1 < len(parts):
                fence, info, body = parts[at + 1 : at + 4]
                info = re.sub(r'(\w+) title="(.*)"', r"{code-block} \1\n:caption: '`\2`'\n", info)
                yield f"{fence}{info}\n{body}{fence}"

    def _target(self, page: Path, link: re.Match[str]) -> str:
        """A link that leads nowhere stays as it is, for Sphinx to report."""
        path = (page.parent / link[1]).resolve()
        if path.is_relative_to(self._root / "docs/images"):
            return path.relative_to(self._root / "docs").as_posix()
        if path not in self._names and path.exists():
            self._show(path)
        if path not in self._names:
            return link[0]
        return self._names[path] + (link[2] or "" if path.suffix == ".md" else "")

    def _show(self, path: Path) -> None:
        """A page for a file or a folder that the manual links to."""
        name = path.relative_to(self._root).as_posix()
        text = f"---\norphan: true\nnosearch: true\n---\n# `{name}`\n"
        below = [each.relative_to(path) for each in sorted(path.rglob("*")) if each.is_file()]
        files = [each for each in below if not _is_made(each)]
        for file in files:
            shown = len(files) <= _MOST_FILES
            text += f"\n## `{file}`\n{_included(path / file)}" if shown else f"\n- `{file}`"
        self._names[path] = f"files/{name.replace('/', '-').lstrip('.')}.md"
        self.texts[self._names[path]] = text + (_included(path) if path.is_file() else "")


def _is_made(file: Path) -> bool:
    return file.suffix in (".pyc", ".vo", ".vok", ".vos", ".glob", ".vsix") or any(
        part.startswith(".") or part in ("node_modules", "package-lock.json") for part in file.parts
    )


def _included(file: Path) -> str:
    languages = {".py": "python", ".slick": "slick", ".v": "coq", ".json": "json", ".js": "js"}
    text = file.read_text("utf-8", "replace")
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", text)))
    return f"\n{fence}{languages.get(file.suffix, 'text')}\n{text}\n{fence}\n"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m docs.site", description="Build the site.")
    parser.add_argument("folder", type=Path, help="where to write it")
    parser.add_argument("--root", type=Path, default=ROOT, help="the checkout whose manual it is")
    args = parser.parse_args()
    with TemporaryDirectory() as scratch:
        source = Path(scratch, "docs")
        shutil.copytree(args.root / "docs/images", source / "images")
        for name, text in Pages(args.root.resolve()).texts.items():
            (source / name).parent.mkdir(exist_ok=True)
            (source / name).write_text(text, "utf-8")
        flags = ["--quiet", "--fail-on-warning", "-c", str(Path(__file__).parent), "-d", scratch]
        return build_main([*flags, str(source), str(args.folder)])


if __name__ == "__main__":
    sys.exit(main())
