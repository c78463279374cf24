"""Every expected result in the reference material."""

from justact import InputError, evaluate, parse
from justact.slick.printer import sorted_facts
from tests.support import as_fact, rows


def outcome_of(text):
    try:
        model = evaluate(parse(text))
    except InputError as error:
        cause = str(error).split("\n")[0]
        unsafe = "is not bound" in cause or "the wildcard" in cause
        return ("unsafe" if unsafe else "syntax"), [], []
    if model.bound_exceeded:
        assert (model.trues, model.valid) == ({"error"}, False)
        return "bound", [], []
    return "ok", sorted_facts(model.trues), sorted_facts(model.unknowns)


def expected(row):
    trues, unknowns = ([*map(as_fact, row.get(key, []))] for key in ("trues", "unknowns"))
    return row.get("outcome", "ok"), trues, unknowns


def test_syntax_cases_and_random_programs(shared):
    cases = rows(shared / "cases/syntax.jsonl") + rows(shared / "cases/random-programs.jsonl")
    assert len(cases) > 400
    for row in cases:
        assert outcome_of(row["program"]) == expected(row), row["program"]


def test_the_authors_programs(shared):
    folder = shared / "reference/programs"
    cases = rows(folder / "expected.jsonl")
    assert cases
    for row in cases:
        assert outcome_of((folder / row["file"]).read_text("utf-8")) == expected(row), row["file"]


def test_the_papers_actions(shared, cli, tmp_path):
    def authored(name):
        return f"{name.rpartition('_')[0]}={shared}/paper/statements/{name}.slick"

    cases = rows(shared / "paper/actions.jsonl")
    assert cases
    for row in cases:
        messages = [authored(name) for name in row["extra"]]
        if "actor_also_states" in row:
            (tmp_path / "own.slick").write_text(row["actor_also_states"])
            messages.append(f"{row['actor']}={tmp_path}/own.slick")
        flags = [f"--message={message}" for message in messages]
        outcome = cli(
            "check", "--json", "--actor", row["actor"], "--basis", authored(row["basis"]), *flags
        )
        for key in ("valid", "effects", "errors"):
            assert outcome.json[key] == row[key], row["title"]
        assert outcome.code == (0 if row["valid"] else 1)
