"""The one style. Words, quotes, parentheses and the order of everything stay as written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from justact.authoring.outline import WORD_KINDS, Outline, outlines
from justact.slick.tokens import Token

WIDTH = 100
_CONDITIONS, _CONTINUED = " " * 4, " " * 8
_TERM_STARTS, _TERM_ENDS = {*WORD_KINDS, "("}, {*WORD_KINDS, ")"}


class _Piece(NamedTuple):
    """A token or a whole rule, and how many line breaks stood before it."""

    kind: str
    text: str
    breaks: int

    @property
    def ends_line(self) -> bool:
        return self.kind == "comment" and self.text.startswith("//")

    @property
    def is_inline(self) -> bool:
        return not self.ends_line and "\n" not in self.text


@dataclass
class _Item:
    """A head or a condition with its `if` or `and`, and the comments up to the next one."""

    pieces: list[_Piece]
    after: list[_Piece] = field(default_factory=list)


def lay_out(text: str, keep: Sequence[range] = ()) -> str:
    """A clean text that the reader accepts, in the one style.

    Sentences that overlap a range of offsets in `keep` stay as they are.
    """
    lines: list[str] = []
    closed = True
    for piece in _rules_and_comments(text, keep):
        if piece.kind == "comment" and not piece.breaks and not closed:
            lines.append(f" {piece.text}")
        else:
            lines.append("\n" * min(max(piece.breaks, 1), 2) * bool(lines) + piece.text)
        closed = piece.ends_line
    return "".join(lines) + "\n" * bool(lines)


def _runs(text: str, keep: Sequence[range]) -> Iterator[tuple[list[Token], Outline | None, bool]]:
    """Like `outlines`, with the sentences to keep marked, and joined where they are neighbours."""
    waiting = sorted(keep, key=lambda span: -span.start)
    run: list[Token] = []
    for tokens, outline in outlines(text):
        while outline and waiting and waiting[-1].stop <= outline.code[0].offset:
            waiting.pop()
        if outline and waiting and waiting[-1].start <= tokens[-1].offset:
            run += tokens
            continue
        if run:
            yield run, None, True
        run = []
        yield tokens, outline, False
    if run:
        yield run, None, True


def _as_written(text: str, tokens: list[Token], done: int) -> Iterator[_Piece]:
    """The comments before some sentences, and those with the indentation of their first line."""
    for kind, written, offset in tokens:
        breaks, done = text.count("\n", done, offset), offset + len(written)
        if kind != "comment":
            line = text[text.rfind("\n", 0, offset) + 1 : offset]
            indent = line[: len(line) - len(line.lstrip())]
            yield _Piece("rule", indent + text[offset : tokens[-1].offset + 1], breaks)
            return
        yield _Piece(kind, written.rstrip(), breaks)


def _rules_and_comments(text: str, keep: Sequence[range]) -> Iterator[_Piece]:
    done = carried = 0
    for tokens, outline, as_written in _runs(text, keep):
        if as_written:
            yield from _as_written(text, tokens, done)
            done, carried = tokens[-1].offset + 1, 0
            continue
        spans = [*outline.head_spans, *outline.body_spans] if outline else []
        kept = {outline.code[at].offset for span in spans for at in span} if outline else set()
        pieces: list[tuple[Token, _Piece]] = []
        for token in tokens:
            breaks = max(carried, text.count("\n", done, token.offset))
            done = token.offset + len(token.text)
            # `if`, `and` and `.` are written anew. What follows them takes over their breaks.
            dropped = token.kind != "comment" and token.offset not in kept
            carried = breaks if dropped and not (token.kind == "." and kept) else 0
            spelling = "not" if token.kind == "not" else token.text.rstrip()
            pieces.append((token, _Piece(token.kind, spelling, breaks)))
        if outline and spans:
            yield from _sentence(pieces, outline)
        else:
            yield from (piece for _, piece in pieces if piece.kind == "comment")


def _sentence(pieces: list[tuple[Token, _Piece]], outline: Outline) -> Iterator[_Piece]:
    """The comments before a rule, the rule, and the comments that stood before its full stop."""
    at_offset = {token.offset: at for at, (token, _) in enumerate(pieces)}
    stream = [piece for _, piece in pieces]
    before = _Item([])
    heads: list[_Item] = []
    body: list[_Item] = []
    previous, done, breaks = before, 0, 0
    for group, spans in ((heads, outline.head_spans), (body, outline.body_spans)):
        for span in spans:
            start = at_offset[outline.code[span.start].offset]
            stop = at_offset[outline.code[span.stop - 1].offset] + 1
            joiner = "and" if group else "if" if group is body else ""
            if joiner:
                start = _with_prefix(stream, done, start)
            breaks = stream[start].breaks if previous is before else breaks
            previous.after = _comments(stream[done:start])
            previous = _Item([_Piece(joiner, joiner, 0)] * bool(joiner) + stream[start:stop])
            group.append(previous)
            done = stop
    previous.pieces.append(_Piece(".", ".", 0))
    yield from before.after
    yield _Piece("rule", "\n".join(_rule(heads, body)), breaks)
    yield from _comments(stream[done:])


def _comments(pieces: Sequence[_Piece]) -> list[_Piece]:
    return [piece for piece in pieces if piece.kind == "comment"]


def _with_prefix(stream: list[_Piece], first: int, start: int) -> int:
    """Where an item starts, given that the comment in `and /* this */ p` belongs to `p`."""
    at = start
    while at > first and stream[at - 1].kind == "comment" and stream[at - 1].is_inline:
        at -= 1
    joined = at > first and stream[at - 1].kind in ("if", "and")
    return at if joined and not any(piece.breaks for piece in stream[at + 1 : start + 1]) else start


def _rule(heads: list[_Item], body: list[_Item]) -> Iterator[str]:
    """One line if that fits; else the heads and the conditions apart, each on one line or many."""
    if (line := _one_line([*heads, *body], "")) is not None:
        yield line
        return
    for group, indent in ((heads, ""), (body, _CONDITIONS if heads else "")):
        line = _one_line(group, indent)
        for item in group if line is None else group[-1:]:
            lines = _wrapped(item.pieces, indent) if line is None else [line]
            for comment in item.after:
                if comment.breaks:
                    lines.append(_CONDITIONS if item is group[-1] else indent)
                lines[-1] += comment.text if comment.breaks else f" {comment.text}"
            yield from lines


def _one_line(items: list[_Item], indent: str) -> str | None:
    """The items without the comments after the last, if nothing keeps them from sharing a line."""
    pieces: list[_Piece] = []
    for item in items:
        between = item.after if item is not items[-1] else []
        if any(comment.breaks for comment in between):
            return None
        pieces += item.pieces + between
    line = indent + _joined(pieces)
    return line if len(line) <= WIDTH and all(piece.is_inline for piece in pieces) else None


def _joined(pieces: Sequence[_Piece]) -> str:
    words, previous = [], "("
    for kind, text, _ in pieces:
        words.append(text if previous == "(" or kind in (")", ".") else f" {text}")
        previous = kind
    return "".join(words)


def _wrapped(pieces: list[_Piece], indent: str) -> list[str]:
    """One item, broken where a `//` comment demands it, and between terms where that helps."""
    lines: list[str] = []
    for chunk, forced in _chunks(pieces):
        text = _joined(chunk)
        width = len(_joined(chunk[:-1]) if chunk[-1].ends_line else text)
        if not lines:
            lines.append(indent + text)
        elif forced or len(lines[-1]) + 1 + width > WIDTH >= len(_CONTINUED) + width:
            lines.append(_CONTINUED + text)
        else:
            lines[-1] += f" {text}"
    return lines


def _chunks(pieces: list[_Piece]) -> Iterator[tuple[list[_Piece], bool]]:
    """Runs of pieces that stay on one line, and whether each must start a line."""
    chunk, forced, depth = [pieces[0]], False, int(pieces[0].kind == "(")
    for piece in pieces[1:]:
        last = chunk[-1]
        must = last.ends_line or (piece.ends_line and piece.breaks > 0)
        may = not depth and last.kind in _TERM_ENDS and piece.kind in _TERM_STARTS
        if must or may:
            yield chunk, forced
            chunk, forced = [], must
        chunk.append(piece)
        depth += (piece.kind == "(") - (piece.kind == ")")
    yield chunk, forced
