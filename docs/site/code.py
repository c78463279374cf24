"""Sphinx's input for the pages that come from the code."""

import ast
import inspect
import os
import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType
from typing import get_args

import justact
from justact.cli.main import COMMANDS, EXIT_CODES, load

ROOT = Path(__file__).resolve().parents[2]
_SPEC, _THEOREMS = "justact_spec", "justact_proofs.theorems"
_TITLES = {_SPEC: "The specification", _THEOREMS: "The theorems as code"}

Page = tuple[str, str, list[Path]]
"""A file name, its text, and the files and folders that it shows."""


def pages_of(entry: str) -> Iterator[Page]:
    """Those for one entry of the navigation."""
    if entry == "code/commands":
        yield f"{entry}.md", "\n".join(_commands()), []
    elif entry == "code/python":
        yield f"{entry}.rst", "\n".join(_python()), []
    elif entry.startswith("code/"):
        yield from _modules(import_module(entry.removeprefix("code/")))


def toctree(entries: Iterable[str], options: str) -> str:
    return "\n".join(["", "```{toctree}", options, "", *entries, "```", ""])


def _commands() -> Iterator[str]:
    os.environ.update(COLUMNS="84", NO_COLOR="1")
    yield f"# Every flag\n\nWhat `--help` prints. All have the same {EXIT_CODES}.\n"
    for group, commands in COMMANDS.items():
        yield f"## {group[0].upper()}{group[1:]}\n"
        for name in commands:
            text = load(name)[0].format_help().replace(EXIT_CODES, "").rstrip()
            yield f"### justact {name}\n\n````text\n{text}\n````\n"


def _python() -> Iterator[str]:
    import justact_proofs
    from justact.scripts.me import Agent as Me

    public = {f"justact.{name}": getattr(justact, name) for name in justact.__all__}
    results = {f"{each.__module__}.{each.__name__}": each for each in _results(public.values())}
    sections = {
        "Functions": {name: each for name, each in public.items() if not inspect.isclass(each)},
        "Classes": {name: each for name, each in public.items() if inspect.isclass(each)},
        "Results": dict(sorted(results.items(), key=lambda item: item[1].__name__)),
        "A script's ``me``": {f"{Me.__module__}.{Me.__name__}": Me},
        "The theorem kit": {
            f"justact_proofs.{name}": getattr(justact_proofs, name)
            for name in ("check", "implies", "Result", "Instance")
        },
    }
    yield "Python reference\n================\n"
    yield "Import functions and classes from ``justact``. :doc:`/python` shows them at work.\n"
    for title, values in sections.items():
        yield f"{title}\n{'-' * len(title)}\n"
        for name, value in values.items():
            if not inspect.isclass(value):
                yield f".. autofunction:: {name}\n"
                continue
            # Nobody makes a result, or a `me`.
            yield f".. autoclass:: {name}{'()' * (name in results or value is Me)}\n   :members:"
            yield "   :inherited-members: BaseException, tuple, str"
            yield "   :undoc-members:\n" if name in results else ""


def _results(public: Iterable[object]) -> set[type]:
    """The classes of `api` that the public names give, and that those hold in turn."""
    known, found = list(public), set()

    def add(hint: object) -> None:
        for part in get_args(hint):
            add(part)
        if (
            inspect.isclass(hint)
            and hint.__module__.startswith("justact.api")
            and hint not in known
        ):
            known.append(hint)
            found.add(hint)

    for value in known:
        members = inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else []
        hints = [
            (function.__module__, function.__annotations__.get("return"))
            for name, function in [("", value), *members]
            if inspect.isfunction(function) and not name.startswith("_")
        ]
        if value in found:
            hints += [(value.__module__, each) for each in inspect.get_annotations(value).values()]
        for module, hint in hints:
            add(vars(import_module(module)).get(hint) if isinstance(hint, str) else hint)
    return found


def _modules(module: ModuleType) -> Iterator[Page]:
    """A package's parts follow it, in the order in which its docstring names them."""
    name, path = module.__name__, Path(inspect.getfile(module))
    parts = [each.name for each in iter_modules(getattr(module, "__path__", []))]
    order = dict.fromkeys([*re.findall(r"`(\w+)`", module.__doc__ or ""), *parts])
    inner = [f"{name}.{part}" for part in order if part in parts and not part.startswith("_")]
    title = _TITLES.get(name, name.rpartition(".")[2])
    text = f"# {title}\n\n{_prose(module, module.__doc__)}\n"
    text += toctree(inner, ":titlesonly:") if inner else "".join(_definitions(module, path))
    folders = [path.parent] * bool(inner) + [ROOT / "spec"] * (name == _SPEC)
    yield f"code/{name}.md", text, [path, *folders]
    for each in inner:
        yield from _modules(import_module(each))


def _definitions(module: ModuleType, path: Path) -> Iterator[str]:
    """Each with its docstring as prose, and its source with the contracts marked."""
    source = path.read_text("utf-8")
    lines, body = source.split("\n"), ast.parse(source).body
    for node, following in zip(body, [*body[1:], None], strict=True):
        contracts: set[int] = set()
        match node, following:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name), _:
                prose, shown = ast.get_docstring(node), _lines(node, *node.decorator_list)
                shown -= _lines(node.body[0]) if prose and len(node.body) > 1 else set()
                for each in node.decorator_list:
                    if ast.unparse(each).startswith(("require(", "ensure(")):
                        contracts |= _lines(each)
            case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)), _:
                is_described = isinstance(getattr(following, "value", None), ast.Constant)
                prose = (
                    following.value.value if is_described and type(following) is ast.Expr else ""
                )
                shown = _lines(node)
            case _:
                continue
        marked = ",".join(str(at) for at, line in enumerate(sorted(shown), 1) if line in contracts)
        code = "\n".join(lines[line - 1] for line in sorted(shown)).replace(":\n\n", ":\n", 1)
        used = dict.fromkeys(each.id for each in ast.walk(node) if isinstance(each, ast.Name))
        links = [link for each in used if each != name and (link := _link(module, each))]
        yield f"\n({_label(module.__name__, name)})=\n## {name.replace('_', '&#95;')}\n\n"
        yield f"{_prose(module, prose)}\n\n````{{code-block}} python\n"
        yield f":emphasize-lines: {marked}\n" * bool(marked) + f"\n{code}\n````\n"
        yield f"\nUses {', '.join(links)}.\n" * bool(links)


def _lines(*nodes: ast.stmt | ast.expr) -> set[int]:
    return {line for node in nodes for line in range(node.lineno, node.end_lineno + 1)}


def _label(module: str, name: str) -> str:
    """Labels ignore case, but `Same` is not `same`."""
    return f"{module}.{name}{'-type' * name[0].isupper()}"


def _link(module: ModuleType, name: str) -> str | None:
    value = vars(module).get(name)
    home = getattr(value, "__module__", "")
    is_shown = home.startswith((_SPEC, _THEOREMS)) and "._" not in home
    if is_shown and callable(value) and getattr(value, "__name__", None) == name:
        return f"[`{name}`](#{_label(home, name)})"
    return None


def _prose(module: ModuleType, docstring: str | None) -> str:
    """The Markdown, with names linked and examples highlighted."""
    package, theorems = import_module(module.__package__), import_module(_THEOREMS)
    parts = {each.name for each in iter_modules(package.__path__) if each.name[0] != "_"}

    def linked(code: re.Match[str]) -> str:
        part = f"[{code[0]}]({package.__name__}.{code[1]}.md)" if code[1] in parts else None
        here = None if module is package else _link(module, code[1])
        return here or part or _link(theorems, code[1]) or code[0]

    def fenced(example: re.Match[str]) -> str:
        return f"```pycon\n{inspect.cleandoc(example[0])}\n```\n"

    text = re.sub(r"`([^`]+)`", linked, inspect.cleandoc(docstring or ""))
    return re.sub(r"^    >>> .*(?:\n    .*)*", fenced, text, flags=re.MULTILINE)
