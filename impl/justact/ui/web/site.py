"""What all screens share: templates, paging, confirming, and errors as pages."""

import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode

from flask import Flask, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from werkzeug.exceptions import HTTPException

from justact.api.agent import Agent
from justact.api.standby import Standby
from justact.auditing.text import counted
from justact.errors import InputError, JustActError, JustActWarning, RefusedError, UnavailableError
from justact.slick.printer import show_atom
from justact.terminal import visible, visible_lines
from justact.ui.web.acts import Act, Acts
from justact.ui.web.guard import NotAdmittedError
from justact.ui.wording import MARKS, listed

T = TypeVar("T")
ROWS = 20
_LAST_PAGE = 10**6
_PROBLEMS: list[tuple[type[JustActError], int, str]] = [
    (InputError, 400, "That cannot be used"),
    (RefusedError, 409, "That is not possible"),
    (UnavailableError, 503, "No answer just now"),
    (JustActError, 500, "The agent’s files cannot be used"),
]
_ADVICE = {
    404: "There is no such page.",
    405: "This address cannot be opened in that way.",
    500: "Something went wrong. Whoever started the page can see what, in its terminal or log.",
}


class Listing(NamedTuple):
    """Which page of a list is asked for, from 1, and what is searched for."""

    page: int
    search: str

    @classmethod
    def asked(cls) -> "Listing":
        page = min(max(request.args.get("page", 1, type=int), 1), _LAST_PAGE)
        return cls(page, request.args.get("search", "").strip())

    @property
    def part(self) -> dict[str, Any]:
        """As `Agent` takes it."""
        return {"search": self.search or None, "offset": (self.page - 1) * ROWS, "limit": ROWS}

    def of(self, rows: Sequence[T], words: Callable[[T], str]) -> tuple[Sequence[T], bool]:
        """This page of a whole list, and whether another follows."""
        if wanted := self.search.casefold():
            rows = [row for row in rows if wanted in words(row).casefold()]
        end = self.page * ROWS
        return rows[end - ROWS : end], len(rows) > end


def _as_text(value: object) -> object:
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _moment(time: str) -> str:
    """`2030-01-31 12:00 UTC`. Text that is no instant stays as it is."""
    day, _, clock = time.partition("T")
    return f"{day} {clock[:5]} UTC" if clock.endswith("Z") else time


def _here(**changes: object) -> str:
    """This screen's address with other arguments, and without the outcome of an act."""
    arguments = {**request.args, **changes, "outcome": None, "repeated": None}
    return address(request.endpoint or "requests", arguments)


def address(screen: str, arguments: Mapping[str, object] = {}, /, **more: object) -> str:
    # Not as arguments of `url_for`, to which some names mean more.
    given = {name: value for name, value in {**arguments, **more}.items() if value is not None}
    return url_for(screen) + f"?{urlencode(given)}" * bool(given)


class Site:
    def __init__(self, app: Flask, agent: Agent, standby: Standby) -> None:
        self.agent, self._app, self._standby = agent, app, standby
        self._acts = Acts(agent)
        self._turn = threading.Lock()
        sheets = ["page/templates/page.css", "web/templates/web.css"]
        self.style = "".join(files("justact.ui").joinpath(s).read_text("utf-8") for s in sheets)
        self._templates = Environment(
            loader=PackageLoader("justact.ui.web"),
            autoescape=True,
            finalize=_as_text,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.filters |= {
            "counted": counted,
            "fact": show_atom,
            "lines": lambda text: escape(visible_lines(str(text))),
            "listed": listed,
            "moment": _moment,
            "number": "{:,}".format,
        }
        shared = {"address": address, "here": _here, "marks": MARKS, "style": Markup(self.style)}
        self._templates.globals |= shared
        app.register_error_handler(HTTPException, self._http_error)

    def route(self, path: str, screens: object) -> None:
        """Each public method of `screens` answers a GET. All forms are posted to one address."""
        for name in (name for name in vars(type(screens)) if not name.startswith("_")):
            rule = path + ("" if name == "requests" else name.replace("_", "-"))
            self._app.add_url_rule(rule, name, self._in_turn(getattr(screens, name)))
        self._app.add_url_rule(f"{path}do", "do", self._in_turn(self._do), methods=["POST"])

    def _in_turn(self, view: Callable[[], ResponseReturnValue]) -> Callable[[], Any]:
        """One request at a time, so that a form which arrives twice at once acts once too."""

        def answer() -> ResponseReturnValue:
            with self._turn, warnings.catch_warnings(record=True) as g.warnings:
                warnings.simplefilter("always", JustActWarning)
                try:
                    return view()
                except JustActError as error:
                    code, title = next(p[1:] for p in _PROBLEMS if isinstance(error, p[0]))
                    return self.page("problem", title=title, text=str(error)), code

        return answer

    def _warned(self) -> list[str]:
        ours = (each for each in g.get("warnings", ()) if issubclass(each.category, JustActWarning))
        return list(dict.fromkeys(str(each.message) for each in ours))

    def _do(self) -> ResponseReturnValue:
        key, repeated = self._acts.do(request.form.get("act", ""))
        outcome = self._acts.outcomes[key]
        if warned := self._warned():
            details = "\n".join([outcome.details, *warned]).strip()
            self._acts.outcomes[key] = outcome._replace(details=details)
        joint = "&" if "?" in outcome.address else "?"
        return redirect(f"{outcome.address}{joint}outcome={key}" + "&repeated=1" * repeated, 303)

    def _http_error(self, error: HTTPException) -> ResponseReturnValue:
        code = error.code or 500
        if isinstance(error, NotAdmittedError):
            page = self._templates.get_template("shut.html").render(text=error.description)
            return page, code
        text = _ADVICE.get(code, "The browser sent something that the page cannot read.")
        return self.page("problem", title="That did not work", text=text), code

    def page(self, template: str, /, **values: object) -> str:
        return self._templates.get_template(f"{template}.html").render(
            me=self.agent.name,
            has_service=self._standby.has_service,
            trouble=self._standby.trouble,
            warned=self._warned(),
            outcome=self._acts.outcomes.get(request.args.get("outcome", "")),
            repeated="repeated" in request.args,
            **values,
        )

    def confirm(self, template: str, act: Act, /, **values: object) -> str:
        """A page that says what an act would do, with the one button that does it."""
        return self.page(f"confirm/{template}", act=self._acts.sealed(act), back=act.back, **values)
