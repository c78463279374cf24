"""A scenario: who takes part, and the scripts that they follow."""

import inspect
import runpy
import sys
import traceback
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from justact.api.messages import PolicySource
from justact.core.decisions import Mode
from justact.core.roster import name_problem
from justact.errors import InputError, JustActError, Place
from justact.scripts.me import Agent
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds

Script: TypeAlias = Callable[[Agent], Coroutine[Any, Any, object]]
S = TypeVar("S", bound=Script)


class Scenario:
    """Agents and their scripts.

    If there is an `agreement`, the administrator states and agrees it before any script starts.
    """

    def __init__(
        self,
        agreement: PolicySource | None = None,
        *,
        administrator: str = "consortium",
        mode: Mode = "enforce",
        bounds: Bounds = DEFAULT_BOUNDS,
        edition: int = 1,
        office: str | None = None,
    ) -> None:
        if mode not in ("enforce", "observe"):
            raise InputError(f"the mode is 'enforce' or 'observe', not {mode!r}")
        if edition not in (1, 2) or (office is not None and edition == 1):
            raise InputError("the edition is 1 or 2, and an office needs `edition=2`")
        self._edition = edition
        self._office = "" if office is None else _checked(office)
        self._agreement = agreement
        self._administrator = _checked(administrator)
        self._mode = mode
        self._bounds = bounds
        self._scripts: dict[str, list[Script]] = {administrator: []}

    def agent(self, name: str) -> Callable[[S], S]:
        """Decorates an `async def script(me)`. One agent's scripts run side by side."""
        scripts = self._scripts.setdefault(_checked(name), [])

        def add(script: S) -> S:
            if not inspect.iscoroutinefunction(script):
                raise InputError(f"the script of {name} must be defined with `async def`")
            scripts.append(script)
            return script

        return add


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise InputError('an agent needs a name, as in `@scenario.agent("amy")`')
    if problem := name_problem(name):
        raise InputError(problem)
    return name


class Cast:
    """A scenario as its hosts see it, which keeps all this out of the public class."""

    def __init__(self, scenario: Scenario) -> None:
        self.agreement = scenario._agreement
        self.administrator = scenario._administrator
        self.mode = scenario._mode
        self.bounds = scenario._bounds
        self.edition = scenario._edition
        self.office = scenario._office
        self.scripts = scenario._scripts


def load_scenario(path: str) -> Scenario:
    """Run a Python file, and take the scenario that it defines."""
    with open(path, "rb"):
        pass  # A missing file or a folder is reported as for any other input.
    folder = str(Path(path).resolve().parent)
    if folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        defined = runpy.run_path(path)
    except SyntaxError as error:
        place = Place(error.filename or path, error.lineno or 1, error.offset or 1)
        raise InputError.at(place, f"this is not valid Python: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError.at(*describe_failure(error, path)) from None
    found = [value for value in defined.values() if isinstance(value, Scenario)]
    chosen = found[0] if len(found) == 1 else defined.get("scenario")
    if not isinstance(chosen, Scenario):
        raise InputError.at(path, "this file must define `scenario = justact.Scenario(...)`")
    return chosen


def describe_failure(error: BaseException, path: str) -> tuple[Place, str]:
    """The last line of the user's file that was running, and what went wrong there."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
    cause = str(error) if isinstance(error, JustActError) else f"{type(error).__name__}: {error}"
    return Place(path, frames[-1].lineno if frames else None), cause
