"""Asking the spec all the questions, within a time limit."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

from justact.auditing.recheck.questions import NoRuleError, Question, of_unsigned
from justact.auditing.recheck.signed import OfSigned
from justact.auditing.recheck.symbolic import Symbolic
from justact.auditing.report import Report
from justact.auditing.results import Difference, NotRechecked, Recheck
from justact.auditing.traces import readers_of
from justact.core.statements import Statement
from justact.slick.printer import show_atom
from justact.trace import branches, events
from justact.trace.authors import AuthorsTrace
from justact.trace.format import Lines
from justact.trace.stream import TraceText

_TOO_LARGE = "the spec takes too long over it"


class _OutOfTimeError(BaseException):
    """No handler for ordinary errors may take it."""


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Only the main thread can be interrupted. In another, a question runs to its end."""

    def interrupt(*_: object) -> None:
        raise _OutOfTimeError

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler, began = signal.signal(signal.SIGALRM, interrupt), time.monotonic()
    theirs, interval = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if theirs:
            left = max(theirs - (time.monotonic() - began), 1e-3)
            signal.setitimer(signal.ITIMER_REAL, left, interval)


def questions_on(report: Report, paths: Sequence[str], at: int | None) -> list[Question]:
    with ExitStack() as stack:
        files = [stack.enter_context(closing(TraceText(path, None))) for path in paths]
        if report.system:
            return signed_questions(report, [Lines(file.name, file.lines()) for file in files], at)
        opened = [e.evidence for e in AuthorsTrace(files[0]) if isinstance(e, events.Opened)]
    return list(of_unsigned(report, opened))


def read_as_symbols(files: Sequence[Lines], system: str | None = None) -> Symbolic:
    texts: dict[str, Statement] = {}
    traces = [
        branches.loaded(reader, texts)
        for reader, _ in readers_of(files)
        if system in (None, reader.header.roster.system_id)
    ]
    return Symbolic(branches.distinct(traces), texts)


def signed_questions(report: Report, files: Sequence[Lines], at: int | None) -> list[Question]:
    questions = list(OfSigned(report, read_as_symbols(files, report.system), at))
    # Where it is in doubt which system is meant, nobody is blamed.
    in_doubt = any(finding.kind == "other-system" for finding in report.findings)
    in_doubt &= not any(finding.blames for finding in report.findings)
    return [each for each in questions if not (in_doubt and "blamed" in each.about)]


def _shown(answer: object) -> str:
    if isinstance(answer, tuple):
        return "; ".join(map(_shown, answer))
    if isinstance(answer, frozenset):
        items = (each if isinstance(each, str) else show_atom(each) for each in answer)
        return ", ".join(sorted(items)) or "none"
    if type(answer) is int:
        return str(answer)
    return {True: "yes", False: "no", None: "undecided"}.get(answer, str(answer))  # type: ignore[call-overload, no-any-return]


def recheck(
    questions: Sequence[Question],
    seconds: float,
    progress: Callable[[int, int], None] | None = None,
) -> Recheck:
    """One question gets a third of the time that is left, so that a large one spoils few others."""
    deadline = time.monotonic() + seconds
    differences, skipped, too_large = [], [], set()
    for count, (subject, about, audit, ask) in enumerate(questions):
        if progress:
            progress(count, len(questions))
        left = deadline - time.monotonic()
        if left < 0.01 or subject in too_large:
            reason = _TOO_LARGE if subject in too_large else "the time ran out"
            skipped.append(NotRechecked(subject, about, reason))
            continue
        try:
            with _within(left / 3):
                answers = ask()
        except (_OutOfTimeError, RecursionError, MemoryError):
            too_large.add(subject)
            skipped.append(NotRechecked(subject, about, _TOO_LARGE))
        except NoRuleError as error:
            skipped.append(NotRechecked(subject, about, str(error)))
        else:
            if audit not in answers:
                spec = " or ".join(sorted(set(map(_shown, answers)))) or "no such thing"
                differences.append(Difference(subject, about, _shown(audit), spec))
    return Recheck(len(questions) - len(skipped), tuple(differences), tuple(skipped))
