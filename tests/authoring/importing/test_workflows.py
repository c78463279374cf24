"""`justact import brane`."""

import json
from contextlib import ExitStack
from pathlib import Path
from random import Random

import pytest

import justact
from justact import Agent, Message
from justact.authoring.importing import dataflow, wir
from tests.authoring.importing.programs import Compiler, Run, op, random_program

A, B, C = (("data", name) for name in ("da", "db", "dc"))


@pytest.fixture(autouse=True)
def starter(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init", "brane")


@pytest.fixture
def imported(cli):
    def run(workflow, *flags):
        Path("w.json").write_text(json.dumps(workflow))
        return cli("import", "brane", "w.json", "--driver", "amy", "--json", *flags)

    return run


def compiled(*statements, **functions):
    return Compiler({"main": ([], ["g", "h"], statements), **functions}).workflow


def reads(value):
    return ("do", ("task", "t", value))


def inputs(outcome, name="t"):
    return " ".join(next(task["inputs"] for task in outcome.json["tasks"] if task["name"] == name))


SAME = {"f": (["p"], [], [("return", "p")])}
SWAP = [("if", [("return", "p")], []), ("return", ("call", "f", "q", "p"))]
KEEPS = [("set", "x", "p"), ("if", [("return", C)], []), ("call", "f", B), ("return", "x")]


@pytest.mark.parametrize(
    ("workflow", "expected"),
    [
        (compiled(("set", "g", A), ("set", "g", B), reads("g"), ("set", "g", C)), "db"),
        (compiled(("set", "g", A), ("if", [("set", "g", B)], []), reads("g")), "da db"),
        (
            compiled(
                ("set", "g", A),
                ("set", "h", B),
                ("while", [reads("g"), ("set", "g", "h"), ("set", "h", C)]),
            ),
            "da db dc",
        ),
        (compiled(reads(("array", A, ("pair", B, C)))), "da db dc"),
        (compiled(reads(("index", ("array", A, B), 1))), "db"),
        (compiled(reads(("index", ("array", A, B), None))), "da db"),
        (compiled(reads(("field", ("pair", A, B), "right"))), "db"),
        (
            compiled(
                reads(("field", ("pair", A, B), "get")),
                get=(["self"], [], [("return", ("field", "self", "left"))]),
            ),
            "da",
        ),
        (compiled(reads(("parallel", "First", A, ("task", "u", B)))), "da r_u"),
        (compiled(reads(("index", ("parallel", "All", A, B), 0))), "da"),
        (compiled(reads(("commit", "kept", ("task", "u", A)))), "kept"),
        (compiled(("do", ("call", "f", A)), reads(("call", "f", B)), **SAME), "db"),
        (
            compiled(
                ("do", ("call", "f", A)), ("do", ("call", "f", B)), f=(["p"], [], [reads("p")])
            ),
            "da db",
        ),
        (
            compiled(
                ("set", "g", A), ("do", ("call", "f")), reads("g"), f=([], [], [("set", "g", B)])
            ),
            "db",
        ),
        (compiled(reads(("call", "f", A, B)), f=(["p", "q"], [], SWAP)), "da db"),
        (compiled(reads(("call", "f", A)), f=(["p"], ["x"], KEEPS)), "da dc"),
        (
            compiled(("set", "g", A), ("while", [("set", "g", ("array", "g", B))]), reads("g")),
            "da db",
        ),
        (compiled(("while", [A]), reads(B)), "db"),
        (compiled(f=(["p"], [], [reads("p")])), ""),
    ],
)
def test_the_inputs_are_what_might_be_read(workflow, expected, imported):
    assert inputs(imported(workflow)) == expected


def test_a_jump_among_instructions(imported):
    workflow = compiled(("set", "g", A), ("set", "h", B), "h", reads("g"))
    skipped = [op("vrg", d=1), op("vrs", d=0)]
    fetch = next(edge for edge in workflow["graph"] if edge.get("i") == [op("vrg", d=1)])
    fetch["i"] = [op("bol", v=True), op("brn", n=3), *skipped]
    assert inputs(imported(workflow)) == "da db"


def test_what_brane_lists_is_added_also_where_no_path_leads(imported):
    workflow = compiled(reads(A), ("commit", "kept", ("task", "u", B)))
    task, _, commit = (edge for edge in workflow["graph"] if edge["kind"] in ("nod", "cll"))
    task.update(i={'{"Data":"listed"}': None}, n=2**64 - 1)
    commit.update(i=[{"IntermediateResult": "r_u"}], r=[{"Data": "kept"}])
    found = [(task["inputs"], task["outputs"]) for task in imported(workflow).json["tasks"]]
    assert found == [(["da", "listed"], ["r_t"]), ([], ["r_u"]), (["r_u"], ["kept"])]


def test_no_run_reads_what_was_not_found():
    compared = 0
    for seed in range(80):
        program = random_program(random := Random(seed))
        Path("w.json").write_text(json.dumps(Compiler(program).workflow))
        uses = dataflow.Flow(wir.read_workflow("w.json"), "w.json").uses.values()
        found = {made.name: {i.name for i in use.inputs} for use in uses for made in use.outputs}
        for _ in range(20):
            for output, read in Run(program, random).read.items():
                assert read <= found[output], (seed, output)
                compared += len(read)
    assert compared > 5000


@pytest.mark.parametrize(
    ("before", "makers"),
    [
        ([], ["lab"]),
        ([("do", ("commit", "da", B))], ["amy"]),
        ([("do", ("parallel", "All", ("commit", "da", B), C))], ["amy"]),
        ([("if", [("do", ("commit", "da", B))], [])], ["amy", "lab"]),
    ],
)
def test_a_dataset_is_the_version_that_may_be_there(before, makers, imported):
    workflow = compiled(*before, reads(A), ("do", ("commit", "da", C)))
    owner = ["--owner", "da=lab"] if "lab" in makers else []
    facts = [rule.head for rule in justact.parse(imported(workflow, *owner).json["text"])]
    assets = [fact[3] for fact in facts if fact[:3] == (("amy", ("w", "t")), "has", "input")]
    assert sorted(asset[0][0] for asset in assets if asset[1] != "code") == makers


def test_an_arm_may_read_what_another_commits(imported):
    workflow = compiled(("do", ("parallel", "All", ("task", "t", A), ("commit", "da", B))))
    text = imported(workflow, "--owner", "da=lab", "--owner", "db=lab").json["text"]
    assert "input ((lab da) data by lab)" in text and "input ((amy (w commit_result)) da by" in text


def test_the_real_workflows(shared, cli):
    files = sorted((shared / "reference" / "brane").glob("*.json"))
    assert len(files) >= 13
    for file in files:
        workflow = json.loads(file.read_text())
        edges = [edge for body in [workflow["graph"], *workflow["funcs"].values()] for edge in body]
        expected = [
            (sorted(n for key in e["i"] for n in json.loads(key).values()), [e["r"]] * bool(e["r"]))
            for e in edges
            if e["kind"] == "nod"
        ]
        for edge in (edge for edge in edges if edge["kind"] == "nod"):
            edge["i"] = {}
        Path("bare.json").write_text(json.dumps(workflow))
        for each in (file, "bare.json"):
            outcome = cli("import", "brane", each, "--driver", "amy", "--json", "-o", "out.slick")
            tasks = [(t["inputs"], t["outputs"]) for t in outcome.json["tasks"] if t["package"]]
            assert sorted(tasks) == sorted(expected), file.name
        assert cli("lint", "agreement.slick", "out.slick").code == 0, file.name
        assert cli("fmt", "--check", "out.slick").code == 0


def test_epi_runs_under_the_hardened_agreement(shared, cli):
    owners = {"st_antonius_ect": "st-antonius", "umc_utrecht_ect": "umc"}
    command = ["import", "brane", shared / "reference/brane/epi.json", "--driver", "amy", "--json"]
    command += ["--name", "epi", *(f"--owner={name}={agent}" for name, agent in owners.items())]
    tasks = cli(*command).json["tasks"]
    assert [task["worker"] for task in tasks] == ["st-antonius", "umc", "surf", "surf"]
    assert (tasks[3]["inputs"], tasks[3]["outputs"]) == (tasks[2]["outputs"], ["surf_res"])

    def named(task):
        return ("amy", ("epi", task["name"]))

    code = (("amy", ("epi", "1.0.0")), "code", "by", "amy")
    assets = {name: ((agent, name), "data", "by", agent) for name, agent in owners.items()}
    assets |= {name: (named(t), name, "by", t["worker"]) for t in tasks for name in t["outputs"]}
    names = ["amy", "surf", *owners.values()]
    justact.found(".", names, administrators=["surf"], office="consortium")
    with ExitStack() as stack:
        agents = {name: stack.enter_context(Agent(name, ".")) for name in names}
        amy, surf = agents["amy"], agents["surf"]

        def read(agent, asset):
            return agent.read(asset, agent.justify((agent.name, "reads", asset)))

        def write(agent, asset, data):
            agent.write(asset, data, agent.justify((agent.name, "writes", asset)))

        def authorise(checkers, asset, task, worker):
            leave = ("authorise", "read", "of", asset, "for", task, "by", worker)
            for name in checkers:
                assert agents[worker].why((worker, "reads", asset)).status == "false"
                agents[name].state(f"{justact.quote(leave)}.")

        surf.agree(Path("agreement.slick"))
        amy.state(cli(*command).json["text"])
        for name in names[1:]:
            agents[name].state(cli(*command, "--for", name).json["text"])
        write(amy, code, b"sum")
        for (dataset, owner), data in zip(owners.items(), [b"1 2", b"30 40"], strict=True):
            write(agents[owner], assets[dataset], data)
        involved = {task["outputs"][0]: [task["worker"]] for task in tasks[:2]}
        involved[tasks[2]["outputs"][0]] = list(owners.values())
        for task in tasks:
            worker = agents[task["worker"]]
            for name in involved.keys() & task["inputs"]:
                authorise(involved[name], assets[name], named(task), worker.name)
            assert not task["package"] or read(worker, code) == b"sum"
            total = sum(
                int(n) for name in task["inputs"] for n in read(worker, assets[name]).split()
            )
            write(worker, assets[task["outputs"][0]], b"%d" % total)
        authorise(names[1:], assets["surf_res"], ("amy", "epi"), "amy")
        assert read(amy, assets["surf_res"]) == b"73"
        for agent in (amy, surf):
            assert agent.why((agent.name, "reads", assets["umc_utrecht_ect"])).status == "false"
    assert cli("export", "-o", "trace.jsonl", "--audit").code == 0


def effects(actor, **texts):
    messages = [Message(author, text) for author, text in texts.items()]
    return justact.check(actor, Message("consortium", Path("agreement.slick")), messages).effects


def test_a_loop_that_feeds_itself_can_be_run(imported):
    body = [("set", "h", ("task", "train", "g", B)), ("set", "g", ("task", "mix", "h"))]
    workflow = compiled(("set", "g", A), ("while", body))
    flags = ["--owner=da=lab", "--owner=db=lab", "--rounds", "3"]
    request, account = imported(workflow, *flags), imported(workflow, *flags, "--for", "lab")
    assert inputs(request, "train") == "da db r_mix" and "3 rounds" in request.err
    done = effects("lab", amy=request.json["text"], lab=account.json["text"])
    written = {asset[0][1] for _, verb, asset in done if verb == "writes" and asset[1] != "data"}
    assert written == {("w", name, "round", n) for name in ("train", "mix") for n in "123"}
    assert ("lab", "reads", (("amy", ("w", "mix", "round", "2")), "r_mix", "by", "lab")) in done
    assert "(w mix round 1)) has input ((amy (w train round 1))" in request.json["text"]


def test_what_is_unplaced_opens_nothing(imported):
    workflow = compiled(reads(A))
    request = imported(workflow)
    assert request.code == 0 and "--owner da=AGENT" in request.err
    account = imported(workflow, "--worker", "t=lab", "--for", "lab").json["text"]
    assert not effects("lab", amy=request.json["text"], lab=account)


def test_a_name_stays_one_constant(imported):
    name = 'x". amy reads all.\n// Y'
    workflow = compiled(("return", ("task", name, ("data", name)))) | {"id": name}
    rules = justact.parse(imported(workflow).json["text"])
    assert {rule.head[1] for rule in rules if rule.head[0] != "waive"} == {"executed", "has"}


def linear(*instructions):
    return [op("lin", i=list(instructions), n=1), op("stp")]


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (7, "$.graph"),
        ([op("jump")], "'jump'"),
        ([op("lin", i=[], n=-1)], "$.graph[0].n"),
        ([op("lin", i=[], n=9)], "graph[0]: it leads to edge 9"),
        ([op("nod", t=5, n=1)], "no task 5"),
        ([op("stp"), op("nod", t=0, n=1, i={"da": None})], "graph[1]: 'da' names no"),
        ([op("join", m="All", n=1)], "without its parallel"),
        ([op("par", b=[1], m=1), op("stp")], "no join"),
        (linear(op("pop")), "stack is empty"),
        (linear(op("dpp")), "marker"),
        (linear(op("hop")), "'hop' is not known"),
        (linear(op("vrg")), "lacks its field"),
        (linear(op("vrg", d=99)), "no variable 99"),
        (linear(op("arr", l=10**15)), "stack is empty"),
        ([linear(op("int", v=1))[0], op("cll", n=2)], "not a function"),
        ([linear(op("rel", v=1.5), op("ins", d=0))[0], op("nod", t=0, n=2)], "only worked out"),
    ],
)
def test_a_malformed_workflow(graph, cause, imported):
    outcome = imported(compiled(reads(A)) | {"graph": graph})
    assert outcome.code == 2 and outcome.err.startswith("w.json: ") and cause in outcome.err


def test_bad_arguments(imported, cli):
    workflow = compiled(reads(A))
    assert "it has 'da'" in imported(workflow, "--owner", "db=lab").json["error"]
    assert "only one" in imported(workflow, "--owner=da=lab", "--owner=da=dan").json["error"]
    assert "'dan' has no task" in imported(workflow, "--for", "dan").json["error"]
    assert "needs --driver" in cli("import", "brane", "w.json").err
    assert "not a workflow" in cli("import", "brane", "README.md", "--driver", "amy").err


def test_it_gives_up_rather_than_miss_a_path(imported, monkeypatch):
    monkeypatch.setattr(dataflow, "MAX_STEPS", 3)
    assert imported(compiled(reads(A))).code == 3
