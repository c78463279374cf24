"""The code on which verdicts rest asks nothing of the Python or the machine that runs it.

This reads the source, so it finds the usual ways in, and not every one.
"""

import ast
import re

import pytest

from tests.support import ROOT

JUDGING = [
    "spec/justact_spec/[!_]*/*.py",
    "impl/justact/slick/*.py",
    "impl/justact/slick/engine/*.py",
    *(
        f"impl/justact/{folder}/**/*.py"
        for folder in ("signing", "core", "trace", "auditing", "node")
    ),
]
ONLY_FOR_SHOW = ("slick/highlight.py", "auditing/text.py", "auditing/spreadsheet.py")

MODULES = {"unicodedata", "locale", "zoneinfo", "time", "random", "platform", "decimal", "regex"}
NAMES = {
    *(name for name in dir(str) if name.startswith("is") and name != "isascii"),
    *("lower", "upper", "title", "capitalize", "casefold", "swapcase", "splitlines"),
    *("fromisoformat", "strptime", "fromtimestamp", "astimezone", "timestamp", "today", "utcnow"),
    *("IGNORECASE", "LOCALE", "environ", "getenv", "version_info", "getrecursionlimit"),
}
BY_WHITE_SPACE = {"split", "rsplit", "strip", "lstrip", "rstrip"}
UNICODE_CLASS = re.compile(r"\\[sSwWdDbB]|\(\?[a-z]*i")

EXCUSED = {
    "Unicode never changes the normal form of what it has assigned": [
        "characters.py normal: unicodedata",
    ],
    "the text is ASCII": [
        "characters.py _ranges: split",
        "characters.py is_printable: isprintable",
        "fast_facts.py __missing__: split",
        "fast_facts.py flat_facts: split",
        "sentences.py split: split",
        "values.py number: isdigit",
    ],
    "it is matched with `re.ASCII`": [
        f"values.py {name}: a class of `re`" for name in ("_DATE", "_TIME", "_ZONE", "number")
    ],
    "it words a message": [
        "reader.py _warn_of_oddities: lower",
        "source.py _hidden_character: rstrip",
        "source.py _hidden_character: unicodedata",
        "source.py _width: unicodedata",
        "source.py render: rstrip",
        "vouching.py vouch: strip",
    ],
    "it reads a command's argument": [
        "values.py parse_value: split",
        "values.py parse_value: strip",
    ],
    "it is the clock that callers pass in": ["node.py __init__: time", "values.py clock: time"],
    "it serves only a search among requests": ["requests.py folded: casefold"],
    "it only limits how much is rechecked": ["run.py _within: time", "run.py recheck: time"],
    "it only chooses which process verifies": ["verifier_process.py _can_start: lower"],
}


def _ways_in(node, modules):
    match node:
        case ast.Name(name) if name in modules:
            yield modules[name]
        case ast.Attribute(ast.Name("datetime"), "now") | ast.Attribute(ast.Name("re"), "I"):
            yield ast.unparse(node)
        case ast.Attribute(ast.Name("str"), name) if name in BY_WHITE_SPACE:
            yield name
        case ast.Attribute(_, name) if name in NAMES:
            yield name
        case ast.Call(ast.Attribute(_, name), [] | [ast.Constant(None), *_]) if (
            name in BY_WHITE_SPACE
        ):
            yield name
        case ast.Constant(str(text)) if UNICODE_CLASS.search(text):
            yield "a class of `re`"


def ways_in(source):
    """Each as `definition: what it uses`."""
    tree, modules = ast.parse(source), {}
    for node in ast.walk(tree):
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            if (module := getattr(node, "module", alias.name)) in MODULES:
                modules[alias.asname or alias.name] = module
    for top in tree.body:
        for part in top.body if isinstance(top, ast.ClassDef) else [top]:
            name = getattr(part, "name", None) or re.match(r"\w*", ast.unparse(part))[0]
            for node in ast.walk(part):
                yield from (f"{name}: {way}" for way in _ways_in(node, modules))


def test_no_verdict_asks_its_surroundings():
    found = set()
    for pattern in JUDGING:
        paths = [p for p in ROOT.glob(pattern) if not p.as_posix().endswith(ONLY_FOR_SHOW)]
        assert paths
        found |= {f"{p.name} {way}" for p in paths for way in ways_in(p.read_text("utf-8"))}
    assert sorted(found) == sorted(way for ways in EXCUSED.values() for way in ways)


@pytest.mark.parametrize(
    "source",
    [
        "x = name.isprintable()",
        "x = map(str.isupper, word)",
        "x = text.split()",
        "x = text.split(None, 1)",
        "x = map(str.strip, lines)",
        r"x = re.compile(rf'{a}\s')",
        "x = re.compile('(?i)a')",
        "x = datetime.fromisoformat(text)",
        "x = datetime.now(UTC)",
        "import unicodedata as u\nx = u.category(c)",
        "class A:\n def x(self):\n  from time import time_ns\n  return time_ns()",
    ],
)
def test_a_way_in_is_noticed(source):
    assert [way[:2] for way in ways_in(source)] == ["x:"]
