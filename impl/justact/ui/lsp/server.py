"""The Language Server Protocol, over standard input and output."""

import asyncio
import logging
import sys
from collections.abc import Generator
from functools import partial
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidRequest, JsonRpcServerNotInitialized
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from justact import __version__
from justact.authoring.editor.hover import Hover, Workspace, look_up
from justact.authoring.editor.places import Document, Lines, Span
from justact.authoring.editor.problems import Problem, formatted, note, problems
from justact.ui.lsp.workers import GaveUpError, Workers

_PAUSE = 0.1
"""Seconds without a change before a text is checked."""

_GRACE = 1.0
"""Seconds for an outdated check to end by itself, which is cheaper than starting a new worker."""

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class _Protocol(LanguageServerProtocol):
    _is_initialized = False

    def handle_message(self, message: Any) -> None:
        """Before `initialize` and after `shutdown`, only a request gets an answer: an error."""
        method = getattr(message, "method", None)
        error: JsonRpcException | None = None
        if self._shutdown or (self._is_initialized and method == types.INITIALIZE):
            error = JsonRpcInvalidRequest()
        elif not self._is_initialized and method != types.INITIALIZE:
            error = JsonRpcServerNotInitialized()
        if error is None or method == types.EXIT:
            super().handle_message(message)
        elif method and hasattr(message, "id"):
            self._send_response(message.id, None, error.to_response_error())

    @lsp_method(types.INITIALIZE)
    def lsp_initialize(
        self, params: types.InitializeParams
    ) -> Generator[Any, Any, types.InitializeResult]:
        # Every client must take UTF-16 columns. pygls would promise it the units that it prefers.
        params.capabilities.general = None
        self._is_initialized = True
        return (yield from super().lsp_initialize(params))


class _Session:
    def __init__(self, server: LanguageServer, workers: Workers) -> None:
        self.was_shut_down = False
        self._server, self._workers = server, workers
        self._documents: dict[str, Document] = {}
        self._versions: dict[str, int] = {}
        self._checks: dict[str, asyncio.Task[None]] = {}

    def opened(self, params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        document = Document(item.uri, to_fs_path(item.uri), item.text, item.language_id)
        self._keep(document, item.version)

    def changed(self, params: types.DidChangeTextDocumentParams) -> None:
        """Clients are asked for whole texts, but one that sends a part must not lose the rest."""
        uri = params.text_document.uri
        if uri not in self._documents:
            return
        text = self._documents[uri].text
        for change in params.content_changes:
            start, end = 0, len(text)
            if isinstance(change, types.TextDocumentContentChangePartial):
                lines, ends = Lines(text), (change.range.start, change.range.end)
                start, end = (lines.offset((each.line, each.character)) for each in ends)
            text = text[:start] + change.text + text[end:]
        self._keep(self._documents[uri]._replace(text=text), params.text_document.version)

    def saved(self, params: types.DidSaveTextDocumentParams) -> None:
        """Tests read their policies from the disk."""
        for uri, document in self._documents.items():
            if document.is_test:
                self._check_soon(uri)

    def closed(self, params: types.DidCloseTextDocumentParams) -> None:
        uri = params.text_document.uri
        self._documents.pop(uri, None)
        self._versions.pop(uri, None)
        self._outdate(uri)
        self._publish(uri, [])

    def shut_down(self, params: None) -> None:
        self.was_shut_down = True
        for uri in list(self._checks):
            self._checks.pop(uri).cancel()

    def _keep(self, document: Document, version: int) -> None:
        self._documents[document.uri], self._versions[document.uri] = document, version
        self._check_soon(document.uri)

    def _outdate(self, uri: str) -> None:
        if check := self._checks.pop(uri, None):
            asyncio.get_running_loop().call_later(_GRACE, check.cancel)

    def _check_soon(self, uri: str) -> None:
        self._outdate(uri)
        self._checks[uri] = asyncio.create_task(self._check(uri))

    async def _check(self, uri: str) -> None:
        await asyncio.sleep(_PAUSE)
        if self._checks.get(uri) is not asyncio.current_task():
            return
        try:
            found = await self._workers.run(problems, self._documents[uri])
        except GaveUpError:
            found = [note("This text takes too much to check as you type. Run `justact lint`.")]
        if self._checks.get(uri) is asyncio.current_task():
            self._publish(uri, found)

    def _publish(self, uri: str, found: list[Problem]) -> None:
        diagnostics = [
            types.Diagnostic(_range(span), message, _SEVERITIES[severity], code, source="justact")
            for span, severity, message, code in found
        ]
        self._server.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, diagnostics, self._versions.get(uri))
        )

    async def format(self, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
        if (document := self._documents.get(params.text_document.uri)) is None:
            return []
        try:
            edits = await self._workers.run(formatted, document)
        except GaveUpError:
            text = "This text takes too much to format here. Run `justact fmt`."
            self._server.window_show_message(types.ShowMessageParams(types.MessageType.Info, text))
            return []
        # What was typed meanwhile would be lost.
        is_current = self._documents.get(document.uri) == document
        return [types.TextEdit(_range(span), text) for span, text in edits if is_current]

    async def hover(self, params: types.HoverParams) -> types.Hover | None:
        if (found := await self._look_up(params.text_document.uri, params.position)) is None:
            return None
        # Never Markdown, in which another party's policy could show links and fetch images.
        contents = types.MarkupContent(types.MarkupKind.PlainText, found.text)
        return types.Hover(contents, _range(found.span))

    async def definition(self, params: types.DefinitionParams) -> list[types.Location]:
        found = await self._look_up(params.text_document.uri, params.position)
        return [types.Location(uri, _range(span)) for uri, span in found.targets] if found else []

    async def _look_up(self, uri: str, position: types.Position) -> Hover | None:
        if uri not in self._documents:
            return None
        known = self._server.workspace
        roots = [folder.uri for folder in known.folders.values()] or [known.root_uri or ""]
        folders = [path for root in roots if (path := to_fs_path(root))]
        workspace = Workspace(folders, list(self._documents.values()))
        place = (position.line, position.character)
        try:
            return await self._workers.run(look_up, self._documents[uri], place, workspace)
        except GaveUpError:
            return None


def _range(span: Span) -> types.Range:
    return types.Range(types.Position(*span[0]), types.Position(*span[1]))


def serve(seconds: float) -> bool:
    """Serves until the editor leaves, and says whether it asked for a shutdown first."""
    logging.getLogger("pygls").setLevel(logging.ERROR)
    whole_texts = types.TextDocumentSyncKind.Full
    server = LanguageServer("justact", __version__, whole_texts, protocol_cls=_Protocol)
    session = _Session(server, Workers(seconds))
    features: dict[str, Any] = {
        types.TEXT_DOCUMENT_DID_OPEN: session.opened,
        types.TEXT_DOCUMENT_DID_CHANGE: session.changed,
        types.TEXT_DOCUMENT_DID_SAVE: session.saved,
        types.TEXT_DOCUMENT_DID_CLOSE: session.closed,
        types.TEXT_DOCUMENT_FORMATTING: session.format,
        types.TEXT_DOCUMENT_HOVER: session.hover,
        types.TEXT_DOCUMENT_DEFINITION: session.definition,
        types.SHUTDOWN: session.shut_down,
    }
    for name, method in features.items():
        # pygls sets attributes on a handler, which a bound method cannot take.
        server.feature(name)(partial(method))
    # pygls closes what it writes to.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        server.start_io(sys.stdin.buffer, output)
    return session.was_shut_down
