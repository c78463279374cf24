"""The TextMate grammar colours a policy as the Pygments lexer does."""

import json
import re

import pytest
from pygments.token import Comment, Error, Keyword, Name, Punctuation, String

from justact.slick.highlight import SlickLexer
from tests.support import ROOT

FOLDER = ROOT / "editors/vscode"
GRAMMAR = json.loads((FOLDER / "slick.tmLanguage.json").read_text("utf-8"))
TYPES = {
    "comment.line": Comment.Single,
    "comment.block": Comment.Multiline,
    "string": String.Double,
    "invalid": Error,
    "keyword.control.slick": Keyword,
    "keyword.operator": Keyword,
    "punctuation": Punctuation,
    "support": Name.Builtin,
    "variable.language": Name.Variable.Magic,
    "variable.other": Name.Variable,
    "meta.word": Name,
}
TRICKY = """\
iffy notes if sandy and diffs. a-if b. _x _X __ _ Élan élan. "a // b. c" d//e
/* one /* two */ still
*/ x/*y*/z. p :- !q, !r X and ! s and t!u and not !v. !w and !x. a != b. “x” it’s. "open
p if { now + (3 now) <= T } and same { now < } and !diff{a +} and now < 3 and X = Y.
p if
    !q and
    !r and { a >= b } !s.
actor says error reads writes errors.
"""


def rules(patterns):
    for each in patterns:
        rule = GRAMMAR["repository"][each["include"][1:]] if "include" in each else each
        yield from [rule] if "match" in rule or "begin" in rule else rules(rule["patterns"])


def scopes(text):
    """The innermost scope of each character, as in TextMate: the first match on a line wins."""
    stack = [GRAMMAR | {"name": None}]
    for line in text.splitlines(keepends=True):
        painted, at = [stack[-1].get("name")] * len(line), 0
        while True:
            top = stack[-1]
            choices = [("end", top)] * ("end" in top)
            choices += [("match" if "match" in r else "begin", r) for r in rules(top["patterns"])]
            tried = [
                (found, key, rule)
                for key, rule in choices
                if (found := re.compile(rule[key].replace(r"\p{Upper}", "[A-ZÉ]")).search(line, at))
            ]
            if not tried:
                break
            found, key, rule = min(tried, key=lambda each: each[0].start())
            stack = {"end": stack[:-1], "begin": [*stack, rule], "match": stack}[key]
            at = found.end()
            painted[at:] = [stack[-1].get("name")] * (len(line) - at)
            named = rule.get(f"{key}Captures") or rule.get("captures", {})
            for group, capture in [("0", rule), *named.items()]:
                start, end = found.span(int(group))
                painted[start:end] = [capture.get("name")] * (end - start)
        yield from painted


def differences(text, painted):
    for offset, kind, word in SlickLexer().get_tokens_unprocessed(text):
        for scope in painted[offset : offset + len(word)] if word.strip() else ():
            if [each for name, each in TYPES.items() if (scope or "").startswith(name)] != [kind]:
                yield word, scope


@pytest.mark.parametrize("folder", [None, "impl"])
def test_it_agrees_with_the_lexer(folder):
    paths = sorted((ROOT / folder).rglob("*.slick")) if folder else []
    text = "\n".join(path.read_text("utf-8") for path in paths) if folder else TRICKY
    assert text and list(differences(text, list(scopes(text)))) == []


def test_the_extension_names_files_that_exist():
    package = json.loads((FOLDER / "package.json").read_text("utf-8"))
    assert (FOLDER / package["main"]).exists()
    for language in package["contributes"]["languages"]:
        assert json.loads((FOLDER / language["configuration"]).read_text("utf-8"))
    for grammar in package["contributes"]["grammars"]:
        named = json.loads((FOLDER / grammar["path"]).read_text("utf-8"))
        assert named["scopeName"] == grammar["scopeName"]
