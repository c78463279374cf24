"""The `justact` command: picks a subcommand, and turns errors into messages and exit codes."""

import argparse
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import takewhile
from typing import Any, NoReturn

from justact import __version__
from justact.errors import InputError, JustActError, JustActWarning, PolicyWarning, files_as_input
from justact.slick.garbage_collector import CollectorPaused
from justact.terminal import visible, visible_lines

# Each command is a module, imported only when it runs, with `configure(parser)` and
# `run(args) -> exit code`. Commands that share a module have `configure_NAME` and `run_NAME`.
COMMANDS: dict[str, dict[str, tuple[str, str]]] = {
    "starting out": {
        "init": ("init", "write a starter: an agreement, statements and tests"),
        "import": ("importing", "turn a spreadsheet or a Brane workflow into Slick"),
        "lsp": ("lsp", "serve an editor with diagnostics, formatting and hover"),
        "completion": ("completion", "print a script that completes commands in a shell"),
    },
    "policies": {
        "eval": ("evaluate", "print what policies make true"),
        "check": ("check", "say whether an action is valid, and list its effects"),
        "why": ("explain", "show the proof of a fact"),
        "why-not": ("explain", "show what keeps a fact from being true"),
        "justify": ("justify", "find a permitted action with an effect"),
        "verify": ("verify", "prove what an agreement guarantees, or show how it fails"),
        "probe": ("justify", "look for a loophole in an agreement"),
        "compare": ("compare", "show which effects an amendment adds or takes away"),
        "fmt": ("fmt", "rewrite policy files in one style"),
        "lint": ("lint", "find likely mistakes in policy files"),
        "test": ("policy_tests", "run policy tests"),
    },
    "runs and audits": {
        "run": ("run", "play a scenario and audit it"),
        "audit": ("audit", "recompute every verdict from traces"),
        "inspect": ("inspect", "browse a trace in the terminal"),
        "report": ("report", "write a trace's audit as one HTML page"),
    },
    "operating a system, in a folder or over NATS": {
        "keys": ("founding", "make an agent's keys"),
        "found": ("founding", "found a system from its agents' public keys"),
        "join": ("founding", "connect a folder to a system's NATS servers"),
        "agree": ("governance", "replace the agreements, or propose to"),
        "roster": ("governance", "show the agents; add or remove one; rotate or revoke keys"),
        "approve": ("governance", "sign a proposal as an administrator"),
        "state": ("statements", "sign a policy as a statement, and send it"),
        "vouch": ("statements", "state a fact that follows from statements, without showing them"),
        "withdraw": ("statements", "take back statements, and all that rests on them"),
        "gossip": ("statements", "pass on statements or actions"),
        "forget": ("statements", "drop statements from an agent's view"),
        "enact": ("enact", "enact an action, given its messages or an effect"),
        "write": ("assets", "keep an asset, citing an action"),
        "read": ("assets", "get an asset from its holder, citing an action"),
        "consent": (
            "consents",
            "keep the consents equal to a spreadsheet, or withdraw a subject's",
        ),
        "subject": ("consents", "show a subject's consents, and who has read its rows"),
        "catalog": ("requests", "show the assets that there are, and which an agent may read"),
        "request": ("requests", "ask for an asset, of each agent whose word is missing"),
        "requests": ("requests", "list the requests that an agent has made and got"),
        "grant": ("requests", "state what a request needs of an agent, and no more"),
        "refuse": ("requests", "say no to a request, with a reason"),
        "grants": ("requests", "list an agent's grants in force, and the reads under each"),
        "duties": ("duties", "list what an agent's actions bind it to do"),
        "fulfil": ("duties", "declare a duty done"),
        "erase": ("duties", "delete an asset from an agent's node, and fulfil the duty to"),
        "status": ("status", "show what an agent knows"),
        "export": ("status", "write agents' journals as a sealed trace"),
        "serve": ("serve", "run an agent's node as a service, with or without a script"),
        "web": ("web", "open a steward's page, to grant and withdraw in a browser"),
        "backup": ("backups", "write a folder's keys, journals and assets to one private file"),
        "restore": ("backups", "check a backup, and make a folder from it"),
        "nats-config": ("nats_config", "write NATS servers' settings, and members' passwords"),
    },
}
EXIT_CODES = "exit codes: 0 yes, 1 no, 2 bad input, 3 undecided"


class _Formatter(argparse.HelpFormatter):
    """Finds the terminal's width as argparse does, but without `shutil`, which is slow to load."""

    def __init__(self, prog: str) -> None:
        columns = 0
        with suppress(KeyError, ValueError):
            columns = max(0, int(os.environ["COLUMNS"]))
        with suppress(OSError):
            columns = columns or os.get_terminal_size(1).columns
        super().__init__(prog, width=(columns or 80) - 2)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        # A misplaced argument is echoed, and may be a URL with a password.
        message = visible(re.sub(r"://\S*@", "://...@", message))
        raise InputError(f"{self.prog}: error: {message}")


def _overview() -> str:
    lines = []
    for group, commands in COMMANDS.items():
        lines += [
            f"{group}:",
            *(f"  {name:<11} {text}" for name, (_, text) in commands.items()),
            "",
        ]
    return "\n".join([*lines, "`justact COMMAND --help` describes one command.", EXIT_CODES])


def _commands() -> dict[str, tuple[str, str]]:
    return {name: entry for group in COMMANDS.values() for name, entry in group.items()}


def load(name: str) -> tuple[argparse.ArgumentParser, Callable[[argparse.Namespace], int]]:
    """A command's parser, and the function that runs it."""
    module_name, summary = _commands()[name]
    module = import_module(f"justact.cli.{module_name}")
    suffix = "" if hasattr(module, "run") else "_" + name.replace("-", "_")
    parser = _Parser(
        prog=f"justact {name}",
        description=summary[0].upper() + summary[1:] + ".",
        epilog=EXIT_CODES,
        formatter_class=_Formatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"justact {__version__}")
    getattr(module, "configure" + suffix)(parser)
    return parser, getattr(module, "run" + suffix)


def _dispatch(argv: Sequence[str], own_process: bool) -> int:
    with CollectorPaused():
        from justact.cli import output

    output.json_printed = False
    commands = _commands()
    if not argv or argv[0] not in commands:
        top = _Parser(
            prog="justact",
            description="Agree on rules, justify each access to data, and audit it later.",
            epilog=_overview(),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        top.add_argument("--version", action="version", version=f"justact {__version__}")
        top.add_argument("command", metavar="COMMAND", choices=commands, help="one of those below")
        top.parse_args(argv[:1])
    with CollectorPaused():
        parser, run = load(argv[0])
        if own_process:
            # Modules are never garbage. This spares every collection a walk through them.
            gc.freeze()
    code = run(parser.parse_intermixed_args(argv[1:]))
    sys.stdout.flush()
    return code


@contextmanager
def _warnings_printed() -> Iterator[None]:
    """A warning may come while the command has a node, which a full pipe must not hold up."""
    show_other, backlog = warnings.showwarning, None

    def show(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        nonlocal backlog
        if not issubclass(category, JustActWarning):
            show_other(message, category, *rest)
        else:
            from justact.cli.backlog import Backlog

            text = str(message) if category is PolicyWarning else visible(f"warning: {message}")
            backlog = backlog or Backlog(sys.stderr)
            backlog.write(text + "\n")

    with warnings.catch_warnings(action="always", category=JustActWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        finally:
            if backlog:
                backlog.flush()


def _fail(argv: Sequence[str], error: JustActError, code: int) -> int:
    from justact.cli import output

    print(visible_lines(str(error)), file=sys.stderr)
    if "--json" in takewhile("--".__ne__, argv) and not output.json_printed:
        missing = output.fields_of(getattr(error, "missing", None), lambda message: message.id)
        with suppress(OSError):
            output.print_json(
                output.error_fields([error]) | ({"missing": missing} if missing else {})
            )
    return code


def _discard_closed_output() -> None:
    """After `>&-` the command runs as with `>/dev/null`, and no other file gets the slot."""
    for number, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:
            null = os.open(os.devnull, os.O_WRONLY)
            try:
                os.fstat(number)
            except OSError:
                os.dup2(null, number)
            setattr(sys, name, open(null, "w", encoding="utf-8"))  # noqa: SIM115


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    own_process = argv is None
    argv = sys.argv[1:] if argv is None else argv
    _discard_closed_output()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with files_as_input(), _warnings_printed():
            return _dispatch(argv, own_process)
    except JustActError as error:
        return _fail(argv, error, error.exit_code)
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        return _fail(argv, JustActError("undecided: out of memory"), 3)
    except KeyboardInterrupt:
        return _fail(argv, JustActError("interrupted"), 130)
