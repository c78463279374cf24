"""The examples in the README and docs/ run, and their links lead somewhere.

Each page runs top to bottom in a folder of its own. A block with `title="FILE"` is written to that
file. In a `console` block, each `$` command must print the lines below it, where `...` stands for
anything. An untitled `python` block is run, and an untitled `slick` block must parse.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import justact
from justact_proofs.manual.pages import END, START
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MOST_WORDS = 36_000
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def trimmed(text):
    return "\n".join(line.rstrip() for line in text.strip("\n").split("\n"))


def matches(expected, actual):
    pattern = ""
    for line in trimmed(expected).split("\n"):
        if line.strip() == "...":
            pattern += r"(?:[^\n]*\n)*?"
        else:
            pattern += ".*?".join(map(re.escape, line.split("..."))) + r"\n"
    return re.fullmatch(pattern, trimmed(actual) + "\n", re.DOTALL) is not None


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1", "COLUMNS": "100"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )


def test_ellipses_stand_for_anything_and_the_rest_is_exact():
    assert matches("a\n...\nd ... f", "a\nb\nc\nd e f\n")
    assert matches("...", "")
    assert not matches("a\n...\nd", "a\nb\nc\n")
    assert not matches("", "surprise")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path):
    for language, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(body, "utf-8")
        elif language == "slick":
            justact.parse(body, page.name)
        elif language == "python":
            result = run([sys.executable, "-c", body], tmp_path)
            assert result.returncode == 0, result.stdout
        elif language == "console":
            for command, expected in COMMAND.findall(body):
                actual = run(["bash", "-c", command], tmp_path).stdout
                assert matches(expected, actual), f"$ {command}\n{actual}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_manual_is_short():
    """Words are counted as by `wc -w`, examples included. To add some, cut what is said twice."""
    generated = re.compile(f"{re.escape(START)}.*?{re.escape(END)}", re.DOTALL)
    words = {page.name: len(generated.sub("", page.read_text("utf-8")).split()) for page in PAGES}
    assert sum(words.values()) <= MOST_WORDS, words
