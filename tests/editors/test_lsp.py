"""`justact lsp` as a process, spoken to by pygls's client."""

import asyncio
import json
import re
import subprocess
import sys
from collections import defaultdict
from itertools import count
from pathlib import Path

import pytest
from lsprotocol import types
from pygls.lsp.client import LanguageClient

from justact.authoring.editor.problems import MAX_LINTED, MAX_PROBLEMS

JUSTACT = str(Path(sys.executable).with_name("justact"))
ERROR, WARNING, NOTE = 1, 2, 3


class Editor:
    def __init__(self, folder, *flags):
        self.folder, self.texts, self._numbers = folder, {}, count(1)
        self._loop, self.client = asyncio.new_event_loop(), LanguageClient("editor", "1")
        self._published = defaultdict(asyncio.Queue)

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            self._published[params.uri].put_nowait(params)

        self.wait(self.client.start_io(JUSTACT, "lsp", "--stdio", *flags, cwd=folder))
        general = types.GeneralClientCapabilities(position_encodings=["utf-8", "utf-16"])
        hello = types.InitializeParams(types.ClientCapabilities(general=general))
        hello.root_uri = folder.as_uri()
        self.capabilities = self.wait(self.client.initialize_async(hello)).capabilities

    def wait(self, step):
        return self._loop.run_until_complete(asyncio.wait_for(step, 120))

    def leave(self):
        async def leaving():
            await self.client.shutdown_async(None)
            self.client.exit(None)
            errors = await self.client._server.stderr.read()
            await self.client.stop()
            return self.client._server.returncode, errors.decode()

        outcome = self.wait(leaving())
        self._loop.close()
        return outcome

    def open(self, text, name=None, language="slick"):
        name = name or f"{next(self._numbers)}.slick"
        uri = name if name.startswith("untitled:") else (self.folder / name).as_uri()
        self.texts[uri] = text
        item = types.TextDocumentItem(uri, language, 0, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return uri

    def change(self, uri, text, span=None):
        change = types.TextDocumentContentChangeWholeDocument(text)
        if span:
            change = types.TextDocumentContentChangePartial(span, text)
        self.texts[uri] = text
        document = types.VersionedTextDocumentIdentifier(version=next(self._numbers), uri=uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        return document.version

    def close(self, uri):
        document = types.TextDocumentIdentifier(uri)
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))
        del self.texts[uri]

    def published(self, uri):
        return self.wait(self._published[uri].get())

    def problems(self, uri):
        found = self.published(uri).diagnostics
        return [(each.severity, each.code, marked(self.texts[uri], each.range)) for each in found]

    def format(self, uri):
        options = types.FormattingOptions(8, False)
        params = types.DocumentFormattingParams(types.TextDocumentIdentifier(uri), options)
        return list(self.wait(self.client.text_document_formatting_async(params)) or [])

    def _at(self, uri, words):
        lines = re.split("\r\n|\r|\n", self.texts[uri][: self.texts[uri].index(words)])
        place = types.Position(len(lines) - 1, len(units(lines[-1])) // 2)
        return types.TextDocumentIdentifier(uri), place

    def hover(self, uri, words):
        return self.wait(
            self.client.text_document_hover_async(types.HoverParams(*self._at(uri, words)))
        )

    def definitions(self, uri, words):
        params = types.DefinitionParams(*self._at(uri, words))
        found = []
        for each in self.wait(self.client.text_document_definition_async(params)) or []:
            (path,) = [p for p in self.folder.rglob("*") if p.as_uri() == each.uri] or [None]
            text = self.texts.get(each.uri) or path.read_bytes().decode("utf-8-sig")
            found.append((each.uri.rpartition("/")[2], marked(text, each.range)))
        return found


def units(text):
    return text.encode("utf-16-le", "surrogatepass")


def marked(text, span):
    """What a range covers, by the protocol's own rules."""
    lines = [units(line) for line in re.findall("[^\r\n]*(?:\r\n|\r|\n|$)", text)]
    start, end = (sum(map(len, lines[: p.line])) + 2 * p.character for p in (span.start, span.end))
    return b"".join(lines)[start:end].decode("utf-16-le", "surrogatepass")


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a workspace")
    (folder / "pickle.py").write_text("raise SystemExit('the workspace was imported')")
    editor = Editor(folder)
    yield editor
    code, errors = editor.leave()
    assert code == 0 and "Traceback" not in errors, errors


@pytest.fixture
def editor(running):
    yield running
    for uri in list(running.texts):
        running.close(uri)
    for path in running.folder.rglob("*.slick*"):
        path.unlink()


def test_it_counts_in_utf_16_whatever_the_client_prefers(editor):
    assert editor.capabilities.position_encoding == "utf-16"


BEFORE = [
    '"😀😀" is "𝒳". ',
    "a.\r\nb.\r\n",
    "a.\rb.\r",
    "a.\fb.\v",
    "a.\u2028b.\u2029c.\x85",
    "\ufeff",
    "\t\ta.\t",
    "cafe\u0301 \u1112\u1161\u11ab 漢字. ",
]


@pytest.mark.parametrize("before", BEFORE, ids=ascii)
def test_a_problem_covers_its_own_words(editor, before):
    cases = {
        "p Ze\u0301漢😀 if q.": (ERROR, None, "Ze\u0301漢😀"),
        "e\u0301 \u202e b.": (ERROR, None, "\u202e"),
        "😀 sees scan.dcm.": (WARNING, "suspicious", "scan.dcm"),
        "ok if actor Lone😀.": (WARNING, "single-use", "Lone😀"),
    }
    opened = {editor.open(before + text): [problem] for text, problem in cases.items()}
    assert {uri: editor.problems(uri) for uri in opened} == opened


def test_the_findings_are_those_of_lint(editor, cli):
    path = editor.folder / "same.slick"
    path.write_text("error (X bad) if X raeds Y and not x ok.\namy reads z.\namy reads z.\n")
    found = editor.published(editor.open(path.read_text(), path.name)).diagnostics
    findings = cli("lint", path, "--json").json["findings"]
    assert len(findings) > 3
    assert [(each.code, each.range.start.line, each.range.start.character) for each in found] == [
        (each["code"], each["line"] - 1, each["column"] - 1) for each in findings
    ]


def test_an_error_comes_with_the_slip_behind_it(editor):
    assert editor.problems(editor.open("X sees scan.dcm if X is cleared.")) == [
        (ERROR, None, "X"),
        (WARNING, "suspicious", "scan.dcm"),
    ]


def test_problems_come_and_go(editor):
    uri = editor.open("a b) c.", "untitled:new")
    assert editor.problems(uri) == [(ERROR, None, ")")]
    editor.change(uri, "a (b c.")
    last = editor.change(uri, "a b c.")
    while (published := editor.published(uri)).version != last:
        pass
    assert not published.diagnostics
    editor.change(uri, "a X.")
    assert editor.problems(uri) == [(ERROR, None, "X")]
    editor.close(uri)
    assert not editor.published(uri).diagnostics


def test_a_change_to_a_part_keeps_the_rest(editor):
    uri = editor.open("😀  a.\u2028b  c.\nd.")
    editor.change(uri, "e", types.Range(types.Position(0, 7), types.Position(0, 8)))
    assert editor.format(uri)[0].new_text == "😀 a.\ne c.\nd.\n"


@pytest.mark.parametrize("before", BEFORE, ids=ascii)
def test_formatting_equals_fmt(editor, cli, tmp_path, before):
    text = before + "p  X :- q X,!r X. // 😀"
    (path := tmp_path / "p.slick").write_bytes(text.encode())
    assert cli("fmt", path).code == 0
    (edit,) = editor.format(uri := editor.open(text))
    assert marked(text, edit.range) == text and edit.new_text.encode() == path.read_bytes()
    editor.change(uri, edit.new_text)
    assert editor.format(uri) == []


@pytest.mark.parametrize(
    "text",
    ["a   (b.", "p   X.", "a   b", "a  \ud800.", "a  \0.", "(" * 50_000, "e" + "\u0301" * 50_000],
    ids=lambda text: ascii(text[:8]),
)
def test_what_cannot_be_read_gets_an_error_and_no_edit(editor, text):
    uri = editor.open(text)
    assert editor.problems(uri)[0][0] == ERROR
    assert editor.format(uri) == [] and editor.hover(uri, text[0]) is None


AGREEMENT = """\
// who may read
W reads D if actor W and O owns D and O says (W may read D) and not W is banned.
😀 owns x if y.\r
W is banned if W left and { now > 2027-01-01 }.
"""


def test_a_condition_leads_to_what_can_conclude_it(editor):
    (editor.folder / "sub é").mkdir(exist_ok=True)
    (editor.folder / "sub é/bob.slick").write_text(
        "\ufeff😀.\fbob owns notes.\r\namy may read notes. amy may copy notes."
    )
    (editor.folder / "broken.slick").write_text("cy owns (x.")
    (editor.folder / "dan.slick").write_text("dan owns saved.")
    editor.open("dan owns unsaved.", "dan.slick")
    uri = editor.open(AGREEMENT, "agreement.slick")
    assert editor.definitions(uri, "owns D") == [
        ("agreement.slick", "😀 owns x"),
        ("dan.slick", "dan owns unsaved"),
        ("bob.slick", "bob owns notes"),
    ]
    assert editor.definitions(uri, "may read D") == [("bob.slick", "amy may read notes")]
    assert editor.definitions(uri, "not") == [("agreement.slick", "W is banned")]
    for nowhere in ("who", "actor", "left", "and O", "now", "reads D"):
        assert editor.definitions(uri, nowhere) == []


def test_hover_explains(editor):
    uri = editor.open(AGREEMENT, "a.slick")
    for words, expected in {
        "banned.": "a.slick:4: W is banned if W left and { now > 2027-01-01 }.",
        "banned if": "It can be read by 1 rule:\n  a.slick:2: W reads D if actor W",
        "actor": "The runtime supplies this.",
        "left": "No rule in these files concludes this.",
        "D if": "D is a variable, bound by: O owns D; O says (W may read D)",
        "now": "now is the moment",
    }.items():
        assert expected in editor.hover(uri, words).contents.value
    assert marked(AGREEMENT, editor.hover(uri, "owns D").range) == "O owns D"
    assert editor.hover(uri, "who") is None


def test_hover_shows_text_as_text(editor):
    markup = '"``` ![x](x.png) <img src=x>"'
    editor.open(f"ok {markup}.", "\x1b[31m\n.slick")
    contents = editor.hover(editor.open("p X if ok X."), "ok").contents
    assert contents.kind == "plaintext"
    assert contents.value.endswith(f"\\x1b[31m\\n.slick:1: ok {markup}.")


SUITE = "basis c=a.slick // why\ntest Amy's turn.\n  actor amy\n  has amy reads _\n"


def test_policy_tests_are_read_as_tests(editor):
    (editor.folder / "a.slick").write_text("W reads x if actor W.")
    uri = editor.open(SUITE, "a.slicktest")
    assert editor.problems(uri) == [] and editor.format(uri) == []
    assert editor.definitions(uri, "a.slick") == [("a.slick", "")]
    assert editor.definitions(uri, "reads") == [("a.slick", "W reads x")]
    for more, problem in {
        "  hsa x": (ERROR, None, "hsa x"),
        "  states 😀: a b) c.": (ERROR, None, ")"),
        "  states amy: a scan.dcm.": (WARNING, "suspicious", "scan.dcm"),
        "  message b=gone.slick": (ERROR, None, "message b=gone.slick"),
    }.items():
        editor.change(uri, SUITE + more)
        assert editor.problems(uri) == [problem]
    editor.change(uri, SUITE + "  message b=\0")
    assert editor.problems(uri) == [(ERROR, None, "\0")] and editor.hover(uri, "reads") is None
    assert editor.problems(editor.open(SUITE, "untitled:new.slicktest")) == []


def test_saving_a_policy_checks_its_tests_again(editor):
    (path := editor.folder / "a.slick").write_text("a (b.")
    uri = editor.open(SUITE, "b.slicktest")
    assert editor.problems(uri) == [(ERROR, None, "basis c=a.slick")]
    path.write_text("a b.")
    saved = types.DidSaveTextDocumentParams(types.TextDocumentIdentifier(path.as_uri()))
    editor.client.text_document_did_save(saved)
    assert editor.problems(uri) == []


def test_a_long_text_still_gets_the_readers_word(editor):
    padding = "//" + "x" * MAX_LINTED + "\n"
    assert editor.problems(editor.open(padding + "a scan.dcm.")) == [
        (WARNING, "suspicious", "scan.dcm"),
        (NOTE, None, ""),
    ]
    assert editor.problems(editor.open(padding + "a X.")) == [(ERROR, None, "X")]
    (too_large,) = editor.published(editor.open(" " * (2**24 + 1))).diagnostics
    assert too_large.message.startswith("the text is too large")
    many = editor.problems(editor.open("a.\n" * 2 * MAX_PROBLEMS))
    assert len(many) == MAX_PROBLEMS + 1 and many[-1][0] == NOTE


def test_it_gives_up_on_a_slow_text_and_goes_on(tmp_path):
    editor = Editor(tmp_path, "--timeout", "1")
    slow = editor.open("".join(f"a{n} X if b X.\nc{n} (X Y) if X Y.\n" for n in range(12_000)))
    assert "takes too much" in editor.published(slow).diagnostics[0].message
    editor.change(slow, "a X.")
    assert editor.problems(slow) == [(ERROR, None, "X")]
    assert editor.leave() == (0, "")


def test_it_ends_with_its_input(cli):
    junk = b"hello\r\n\r\nContent-Length: 2\r\n\r\n{]"
    assert subprocess.run([JUSTACT, "lsp"], input=junk, capture_output=True).returncode == 1
    assert cli("lsp", "--timeout", "nan").code == 2


def test_the_editor_may_say_that_a_text_is_a_test(editor):
    uri = editor.open(SUITE, "untitled:1", "slicktest")
    assert editor.problems(uri) == []
    editor.change(uri, SUITE + "\n")
    assert editor.problems(uri) == []
    assert editor.problems(editor.open(SUITE, "untitled:2"))[0][0] == ERROR


def test_a_request_out_of_turn_gets_the_protocols_error():
    document = {"uri": "untitled:1", "languageId": "slick", "version": 0, "text": "a X."}
    hover = ("textDocument/hover", {"textDocument": {"uri": "untitled:1"}})
    hover[1]["position"] = {"line": 0, "character": 0}
    hello = ("initialize", {"capabilities": {}})
    requests = [hover, ("shutdown", None), hello, hello, ("shutdown", None), hover]
    messages = [{"method": "textDocument/didOpen", "params": {"textDocument": document}}]
    messages += [{"id": n, "method": m, "params": p} for n, (m, p) in enumerate(requests)]
    bodies = [json.dumps({"jsonrpc": "2.0", **m}) for m in [*messages, {"method": "exit"}]]
    said = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
    done = subprocess.run([JUSTACT, "lsp"], input=said.encode(), capture_output=True)
    answers = map(json.loads, re.findall(rb"\r\n\r\n(.*?)(?=Content-Length|$)", done.stdout))
    codes = [each.get("error", {}).get("code") for each in answers]
    assert (codes, done.returncode) == ([-32002, -32002, None, -32600, None, -32600], 0)
