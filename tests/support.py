"""Helpers for all tests."""

import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[1]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def unavailable(reason):
    """Skips a test that lacks something, except in CI, where nothing may be skipped."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def rows(path):
    return [json.loads(line) for line in path.read_text("utf-8").split("\n") if line]


def as_fact(value):
    return value if isinstance(value, str) else tuple(as_fact(part) for part in value)
