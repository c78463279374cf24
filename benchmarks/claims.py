"""`verify`, and the searches under a hierarchy of 20,000 edges, as whole commands."""

from collections import Counter
from importlib.resources import files
from pathlib import Path
from random import Random

from benchmarks.search import _command, _outcome
from benchmarks.timing import print_table
from justact.core.statements import Statement
from justact.search.claims import decide
from justact.slick.printer import show_policy

GUARDS = """error if error _.
error (A speaks for B) if A says (B says _).
error (A also B) if actor A and actor B and diff { A B }.
error (A grants) if A says (_ reads _) and diff { A consortium }.
"""
CLIMBING = """R reads (O N) if actor R and R says (use (O N) for T) and O says (N is for Top)
    and consortium says (T within Top).
T within T if _ says (use _ for T).
T within Parent if consortium says (T within Child) and consortium says (Child under Parent).
"""


def hierarchy(edges: int) -> str:
    """Each term has a parent, and one in ten a second. `t0` is the root, and `t1` is under it."""
    random, pairs = Random(0), {}
    for term in range(1, edges + 1):
        pairs[term, (term - 1) // 4] = None
        if term % 10 == 0:
            pairs[term, random.randrange(term // 8, term // 4)] = None
    return GUARDS + CLIMBING + "".join(f"t{a} under t{b}.\n" for a, b in list(pairs)[:edges])


HIERARCHY_CLAIMS = {
    "O says (N is for _) if R reads (O N).": True,
    "R says (use D for _) if R reads D.": True,
    "consortium says (T under _) if consortium says (T within Top) and diff { T Top }.": True,
    "error if consortium says (t0 within Top) and diff { Top t0 }.": True,
    "error if consortium says (t17001 within t2).": True,
    "error if consortium says (t17001 within t0).": False,
    "R says (use (O N) for T) if R reads (O N) and O says (N is for T).": False,
}


def stages(count: int) -> tuple[str, dict[str, bool]]:
    """Each stage needs the one before it, and an approval or else a waiver. Four rules a stage."""
    rules = [GUARDS, "R passes s0 for (O N) if actor R and O says (offer N to R).\n"]
    for n in range(1, count + 1):
        before = f"R passes s{n} for (O N) if R passes s{n - 1} for (O N)"
        rules += [
            f"{before} and board{n} says (approve R until End) and {{ now < End }}.\n",
            f"{before} and O says (waive s{n} for N) and not R is barred at s{n}.\n",
            f"R is barred at s{n} if actor R and R says (trades in {n}).\n",
            f"error (A skips s{n}) if A says (_ passes s{n} for _) and diff {{ A consortium }}.\n",
        ]
    rules += ["error (A skips) if A says (_ passes s0 for _) and diff { A consortium }.\n"]
    rules += [f"R reads D if R passes s{count} for D.\n"]
    claims = {"O says (offer N to R) if R reads (O N).": True, "actor R if R reads _.": True}
    for n in range(count, 0, -max(1, count // 9))[:9]:
        approved = f"board{n} says (approve R until _) if R reads (O N)"
        claims |= {f"{approved} and not O says (waive s{n} for N).": True, f"{approved}.": False}
    return "".join(rules), claims


def _verify(folder: Path, repetitions: int, agreement: str, claims: dict[str, bool]) -> list[str]:
    (folder / "a.slick").write_text(agreement, "utf-8")
    (folder / "c.slick").write_text("\n".join(claims), "utf-8")
    basis = f"--basis=consortium={folder / 'a.slick'}"
    seconds, answer = _command(folder, repetitions, "verify", folder / "c.slick", basis)
    found = [each["holds"] for each in answer["claims"]][: len(claims)]
    if any(holds not in (None, right) for holds, right in zip(found, claims.values(), strict=True)):
        raise SystemExit(f"verify gave a wrong answer: {found}")
    return [_tally(found), f"{seconds:.2f}"]


def _tally(found: list[bool | None]) -> str:
    counts = Counter(found)
    return f"{counts[True]} proved, {counts[False]} broken, {counts[None]} undecided"


def verify(folder: Path, repetitions: int) -> None:
    rows = []
    for name in ("starters/sharing", "starters/consent", "brane/hardened/policies"):
        home = Path(str(files("justact").joinpath(name)))
        basis = f"--basis=consortium={home / 'agreement.slick'}"
        seconds, answer = _command(folder, repetitions, "verify", home / "claims.slick", basis)
        found = [each["holds"] for each in answer["claims"] if each["line"]]
        rows.append([f"`{name}`", _tally(found), f"{seconds:.2f}"])
    rows.append(["203 rules, 49 deep", *_verify(folder, repetitions, *stages(49))])
    rows.append(
        ["20,000 edges", *_verify(folder, repetitions, hierarchy(20_000), HIERARCHY_CLAIMS)]
    )
    print_table("Verifying", ["Agreement", "Claims", "`verify`, s"], rows)

    (folder / "lab.slick").write_text("scans is for t1.", "utf-8")
    given = [f"--basis=consortium={folder / 'a.slick'}", f"--message=lab={folder / 'lab.slick'}"]
    rows = []
    for command, asset in [("probe", "scans"), ("probe", "notes"), ("justify", "scans")]:
        question = [f"--effect=dan reads (lab {asset})", "--actor=dan", "--max-facts=50000"]
        seconds, answer = _command(folder, repetitions, command, *given, *question)
        ways = f"{len(answer['missing'])} ways forward" if command == "justify" else ""
        rows.append(
            [f"`{command}` for the {asset}", ways or _outcome(answer["found"]), f"{seconds:.2f}"]
        )
    print_table("Searching under 20,000 edges", ["Question", "Answer", "s"], rows)


def generated(folder: Path, repetitions: int) -> None:
    from justact_proofs.strategies.claims import case

    found = []
    for seed in range(100):
        drawn = case(Random(seed))
        agreement = Statement("office", show_policy(drawn["basis"].contents))
        found += [each.holds for each in decide(drawn["claims"], [agreement])]
    print_table("Generated claims", ["Agreements", "Claims"], [["100", _tally(found)]])
