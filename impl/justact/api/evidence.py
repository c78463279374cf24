"""Writing, for each finding that blames someone, a file that shows it by itself."""

import os
from contextlib import closing
from dataclasses import dataclass

from justact.api.messages import FilePath, FilePaths, file_names
from justact.auditing.evidence import EvidenceFinder
from justact.auditing.report import Report
from justact.errors import InputError, files_as_input
from justact.files import write_atomically
from justact.trace.format import Lines
from justact.trace.stream import TraceText


@dataclass(frozen=True)
class Evidence:
    """The `file` that shows the finding at a `place`. It may hold someone's `whole_trace`."""

    file: str
    kind: str
    place: str
    blames: tuple[str, ...]
    whole_trace: bool


def require_regular_files(traces: FilePaths, purpose: str) -> None:
    names = file_names(traces)
    if "-" in names or any(os.path.exists(name) and not os.path.isfile(name) for name in names):
        raise InputError(f"for {purpose}, each trace is read twice, so it must be a regular file")


def check_evidence_folder(folder: FilePath, traces: FilePaths) -> None:
    """Raises if evidence could not be written. Call it before the audit, which may be long."""
    require_regular_files(traces, "evidence")
    if os.path.lexists(folder) and not (os.path.isdir(folder) and not os.listdir(folder)):
        raise InputError.at(
            folder, "evidence needs a new or empty folder, so that it replaces nothing"
        )


@files_as_input()
def write_evidence(
    report: Report, traces: FilePaths, folder: FilePath, at: int | None = None
) -> tuple[Evidence, ...]:
    """Write a file for each finding of the `report`, on these traces, that blames someone."""
    os.makedirs(folder, mode=0o700, exist_ok=True)
    blaming = [finding for finding in report.findings if finding.blames]
    if not (blaming and report.system):
        return ()
    files = []
    for name in file_names(traces):
        with closing(TraceText(name, None)) as text:
            files.append(Lines(text.name, list(text.lines())))
    finder, written = EvidenceFinder(files, report.system, at), []
    for number, finding in enumerate(blaming, 1):
        lines, whole = finder.evidence(finding)
        path = os.path.join(folder, f"{number:0{len(str(len(blaming)))}}-{finding.kind}.jsonl")
        write_atomically(path, (line.encode() + b"\n" for line in lines), mode=0o600)
        written.append(Evidence(path, finding.kind, finding.place, finding.blames, whole))
    return tuple(written)
