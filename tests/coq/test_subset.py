"""The translator refuses Python to which it gives no meaning, and says where."""

import shutil

import pytest

from justact_proofs.coq.project import REFERENCE, CoqError, Project
from tests.coq.editing import append, edit

HEAD = "def f(items: tuple[int, ...]) -> int:\n"
FROZEN = "@dataclass(frozen=True)\nclass "


@pytest.fixture
def spoilt(tmp_path):
    return Project(tmp_path, shutil.copytree(REFERENCE.spec, tmp_path / "justact_spec"))


@pytest.mark.parametrize(
    ("added", "advice"),
    [
        (HEAD + "    items.append(1)  # here\n    return 0", "change no value"),
        (HEAD + "    try:  # here\n        return 0\n    finally:\n        pass", "use `=`, `if`"),
        (HEAD + "    return (n := 1)  # here", "a statement of its own"),
        (HEAD + "    return sum(items)  # here", "a listed built-in"),
        (HEAD + "    return items[1:]  # here", "index it as"),
        (HEAD + "    return items is ()  # here", "only with `None`"),
        (HEAD + "    lazy = (n for n in items)  # here\n    return 0", "a list comprehension"),
        (HEAD + "    for n in items:\n        m = n\n    return m  # here", "on every path"),
        (HEAD + "    n = member  # here\n    member = 1\n    return n", "on every path"),
        (HEAD + "    n = lambda _: items  # here\n    return 0", "on every path"),
        (HEAD + "    return member(items)  # here", "one value each for roster, agent"),
        (HEAD[:-1] + "  # here\n    if items:\n        return 0", "end it with `return`"),
        ("@staticmethod  # here\n" + HEAD + "    return 0", "decorate only with"),
        ("member = well_formed  # here", "one meaning"),
        ("if True:  # here\n    member = None", "keep to imports"),
        ("def f(n: float) -> int:  # here\n    return 0", "give it a twin"),
        ("@dataclass\nclass Loose:  # here\n    n: int", "a frozen dataclass"),
        (FROZEN + "New:  # here\n    n: int", "give it a record"),
    ],
)
def test_what_is_outside_the_subset(spoilt, added, advice):
    path = spoilt.spec / "ledger/roster.py"
    append(path, added)
    line = path.read_text("utf-8").partition("# here")[0].count("\n") + 1
    with pytest.raises(CoqError) as refusal:
        _ = spoilt.translations
    assert str(refusal.value).startswith(f"{path}:{line}: ")
    assert advice in str(refusal.value)


@pytest.mark.parametrize(
    ("file", "old", "new", "advice"),
    [
        ("runtime/updates.py", "| Forget[M]\n", "| Forget[M] | int\n", "the same cases"),
        (
            "runtime/updates.py",
            "| Forget[M]\n",
            f"| Forget[M] | Retract\n{FROZEN}Retract:\n    n: int\n",
            "`Retract` cannot be translated to Coq: give it a twin",
        ),
        ("ledger/duties.py", 'MET = "met"', 'MET = "open"', "a value of its own"),
        (
            "ledger/signatures.py",
            "    content: T_co",
            "    content: T_co\n    def __eq__(self, other: object) -> bool:\n        return True",
            "ordinary methods",
        ),
    ],
)
def test_a_type_that_is_no_longer_its_twin(spoilt, file, old, new, advice):
    edit(spoilt.spec / file, old, new)
    with pytest.raises(CoqError, match=advice):
        _ = spoilt.translations


@pytest.mark.parametrize("source", [b"print(1)", b"def (:", b"name = '\xff'"])
def test_a_new_module_that_defines_nothing(spoilt, source):
    (spoilt.spec / "ledger/extra.py").write_bytes(source)
    with pytest.raises(CoqError, match=r"extra\.py(:|, line )1"):
        _ = spoilt.translations
