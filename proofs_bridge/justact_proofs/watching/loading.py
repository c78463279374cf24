"""Finding the spec, and saying why it cannot be checked."""

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path


class Unusable(Exception):
    """The input cannot be checked. The message says why."""


@contextmanager
def loading() -> Iterator[None]:
    """A spec that is being edited may not even load."""
    try:
        yield
    except Unusable:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [(f.filename, f.lineno) for f in frames if "justact_spec" in f.filename]
        places += [(str(error.filename), error.lineno)] if isinstance(error, SyntaxError) else []
        file, line = places[-1] if places else (frames[-1].filename, frames[-1].lineno)
        why = f"{type(error).__name__}: {getattr(error, 'msg', error)}"
        raise Unusable(f"{os.path.relpath(file)}:{line}: the spec does not load: {why}") from None


def spec_folder() -> Path:
    """Found without loading it."""
    found = find_spec("justact_spec")
    assert found is not None and found.origin is not None
    return Path(found.origin).resolve().parent
