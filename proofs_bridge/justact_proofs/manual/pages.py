"""The spec and the theorems as static pages. Each name links to its definition."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from jinja2 import Environment, PackageLoader
from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from pygments.lexers.python import PythonLexer
from pygments.token import Comment, Keyword, Name, Operator, String, is_token_subtype

import justact_spec
from justact_proofs import theorems
from justact_proofs.manual.outline import Module, read_package

_STYLES = {Keyword: "keyword", Operator.Word: "keyword", String: "string", Comment: "comment"}


def _file_of(module: str) -> str:
    return "index.html" if module == justact_spec.__name__ else f"{module}.html"


def _links(module: Module, modules: Mapping[str, Module]) -> dict[str, str]:
    links = {
        name: f"{_file_of(home)}#{name}"
        for name, home in module.homes.items()
        if home in modules and modules[home].homes.get(name) == home
    }
    for name, home in modules[theorems.__name__].homes.items():
        links.setdefault(name, f"{_file_of(home)}#{name}")
    for package in (module.name.rpartition(".")[0], module.name):
        for other in modules:
            if other.rpartition(".")[0] == package:
                links.setdefault(other.rpartition(".")[2], _file_of(other))
    return links


def _code(links: Mapping[str, str], source: str) -> Markup:
    pieces, previous = [], ""
    for kind, text in PythonLexer(ensurenl=False).get_tokens(source):
        style = next(
            (style for family, style in _STYLES.items() if is_token_subtype(kind, family)), None
        )
        if is_token_subtype(kind, Name) and previous != "." and "#" in links.get(text, ""):
            pieces.append(Markup('<a href="{}">{}</a>').format(links[text], text))
        elif style:
            pieces.append(Markup('<span class="{}">{}</span>').format(style, text))
        else:
            pieces.append(escape(text))
        previous = text
    return Markup().join(pieces)


def _prose(links: Mapping[str, str], text: str) -> Markup:
    html = MarkdownIt("commonmark", {"html": False}).render(text)
    for name, link in links.items():
        html = html.replace(f"<code>{name}</code>", f'<a href="{link}"><code>{name}</code></a>')
    return Markup(html)


def write_pages(folder: Path) -> Path:
    """Writes one page for each module, and returns the first."""
    modules = {
        module.name: module
        for package in (justact_spec, theorems)
        for module in read_package(package.__name__, Path(package.__path__[0]))
    }
    environment = Environment(loader=PackageLoader(__package__, "."), autoescape=True)
    template = environment.get_template("page.html")
    order = list(modules.values())
    folder.mkdir(parents=True, exist_ok=True)
    for module, following in zip(order, [*order[1:], None], strict=True):
        links = _links(module, modules)
        page = template.render(
            module=module,
            following=following,
            modules=order,
            file_of=_file_of,
            code=partial(_code, links),
            prose=partial(_prose, links),
        )
        (folder / _file_of(module.name)).write_text(page, "utf-8")
    return folder / "index.html"
