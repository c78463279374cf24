"""Reads of a table, made to trouble a holder that lets subjects share an evaluation.

The lab holds the table, and Amy acts and mostly reads. Subjects come in groups whose facts have one
form, and many are named as something else is: an agent, a purpose, a date, a number or `error`.
"""

from dataclasses import replace
from functools import cache
from random import Random

from hypothesis import strategies as st

from justact.slick.reader import parse
from justact_proofs.strategies.stock import DEADLINE
from justact_proofs.theorems.rows import Reading
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.runtime.rows import afresh, carried_over
from justact_spec.slick import semantics
from justact_spec.slick.safety import leaves
from justact_spec.slick.syntax import Bounds, Fact, Rule

_ROOMY = Bounds(facts=60, depth=4, leaves=12)
_DATES = ("2026-12-31", "2027-01-01", "2030-01-01", "2031-01-01", "soon")
_PURPOSES = ("care", "care", "heart", "trade")
_NUMBERS = ("1", "17", "18", "70")
_PLAIN = ("p1", "p2", "p3", "p4")
_AWKWARD = (*_DATES[1:3], *_NUMBERS, "care", "trade", "error", "amy", "data", "consents", "\0")
_CONDITIONS = (
    *("{ D <= now }", "{ S > 17 }", "{ S <= D }", "{ D < 2031-01-01 }"),
    *("lab says (S is N) and { now < D + (N days) }", "lab says (S is N) and { S < N }"),
    *("R says (use for P)", "R says (use for Q) and Q within P", "_ says (S is known)"),
    *("diff { S P }", "same { S P }", "diff { S D P }", "not same { S R }", "diff { S p1 }"),
    *("lab says (S knows T) and diff { S T }", "lab says (T knows S)", "S is covered"),
    *("not lab says (S objects to P)", "not S is barred", "not S is barred", "not lab says S"),
    *("not bob says halt", "not bob says (S is known)", "not board says (heart within care)"),
)
_RULES = (
    *("heart within care.", "P within P if _ says (use for P).", "F if lab says F."),
    *("S is covered if lab says (S is _).", "S is covered if A says (S is known) and actor A."),
    *("S is barred if lab says (S objects to _).", "S is barred if bob says (S is known)."),
    "S is barred if lab says (S is N) and { N < 18 }.",
    "S is barred if lab says (S knows _) and not S is barred.",
    "S is barred if lab says (S consents to _ until D) and { D <= now }.",
    *("error if lab says (_ objects to trade).", "error if lab says (S is _) and bob says halt."),
    *("R sees p2 in data if actor R.", "bob sees S in data if lab says (S is _)."),
    "R sees S in notes if actor R and lab says (S consents to _ until _).",
    "R sees T in data if actor R and lab says (_ knows T).",
)
_WASTEFUL = (
    "S noted and P noted and (S D) noted if lab says (S consents to P until D).",
    "S noted and P noted and D noted if lab says (S consents to P until D) and { D <= now }.",
    "X noted and X kept if lab says X.",
)
_STATEMENTS = (
    *(("amy", text) for text in ("use for care.", "use for heart.", "p1 is known. 18 is known.")),
    ("amy", "p1 is covered. p2 is covered. trade within care. use for trade."),
    ("amy", "amy sees p3 in data. amy sees 17 in data."),
    ("amy", "lab says (p1 objects to care) if not lab says (p1 objects to care)."),
    ("amy", "p1 is known. p1 is barred. p2 is barred."),
    ("amy", "pad 1. pad 2. pad 3."),
    *(("bob", text) for text in ("halt.", "halt if not halt.", "halt if { now >= 2027-01-01 }.")),
    ("bob", "p2 is known. p3 is known if actor A and { A < 1 }."),
    ("lab", "p1 consents to care until 2030-01-01. p4 consents to care until 2030-01-01."),
    ("board", "p3 is known. p3 is covered."),
)
_parse = cache(parse)


def _agreement(dice: Random, is_tight: bool) -> Message:
    body = ["actor R", "lab says (S consents to P until D)"]
    body += ["{ now < D }"] * (dice.random() < 0.5)
    body += dice.sample(_CONDITIONS, dice.choice([0, 1, 1, 1, 2]))
    texts = [f"R sees S in data if {' and '.join(body)}.", *dice.sample(_RULES, dice.randint(0, 3))]
    texts += [dice.choice(_WASTEFUL)] * is_tight
    author = dice.choice(["board"] * 6 + ["lab", "amy", "bob"])
    return Message(author, tuple(rule for text in texts for rule in _parse(text)))


def _facts(dice: Random, subject: str, date: str, others: list[str]) -> list[Fact]:
    def consent(who: str, until: str) -> Fact:
        return (who, "consents", "to", dice.choice(_PURPOSES), "until", until)

    known, purpose = dice.choice(others), dice.choice(_PURPOSES)
    more = [consent(subject, dice.choice(_DATES)), consent(known, date), subject]
    more += [(subject, "is", dice.choice(_NUMBERS)), (subject, "objects", "to", purpose)]
    more += [(subject, "knows", known), (known, "knows", subject)]
    first = [consent(subject, date)] * (dice.random() < 0.9)
    return first + dice.sample(more, dice.choice([0, 1, 1, 2]))


def _register(dice: Random, subjects: list[str]) -> list[tuple[str, Fact]]:
    """Those with one seed differ only in name and date. The last has another's facts, or none."""
    seeds = [dice.random() for _ in range(2)]
    facts = {
        each: _facts(Random(dice.choice(seeds)), each, dice.choice(_DATES), subjects)
        for each in subjects[:-1]
    }
    facts[subjects[-1]] = dice.choice([[], facts[subjects[0]]])
    return [(subject, fact) for subject, own in facts.items() for fact in own]


def _tight(dice: Random, read: Reading) -> Slick:
    """With just the room that one subject needs, or one fact less. The action stays within it."""
    slick, facts = read.slick, list(read.facts(dice.choice(read.subjects)))
    model = afresh(slick, read.action, read.holder, facts)
    given = {rule.head for rule in carried_over(slick, read.action)}
    given |= {(read.holder, "says", fact) for fact in facts}
    own = semantics.model(slick.extract(read.action.payload), slick.bounds, slick.now)
    needed = len((model.trues | model.unknowns) - given) - dice.randint(0, 1)
    return replace(slick, bounds=_ROOMY._replace(facts=max(needed, len(own.trues | own.unknowns))))


def _reading(dice: Random) -> Reading:
    subjects = [*dice.sample(_PLAIN, 3), *dice.sample(_AWKWARD, 3)]
    dice.shuffle(subjects)
    register, is_tight = _register(dice, subjects), dice.random() < 0.4
    stated = dice.sample(_STATEMENTS, dice.choice([0, 1] if is_tight else [0, 1, 2, 3]))
    extra = [Message(author, _parse(text)) for author, text in stated]
    # No text can hold the character of which the stand-ins are made, though a spreadsheet can.
    printable = [fact for _, fact in register if "\0" not in leaves(fact)]
    extra += [Message("lab", (Rule(fact),)) for fact in printable if dice.random() < 0.03]
    slick = Slick(_ROOMY, DEADLINE - dice.choice([0, 0, 1]))
    action = Action("amy", _agreement(dice, is_tight), tuple(extra))
    reader = dice.choice(["amy"] * 9 + ["bob"])
    read = Reading(slick, action, reader, "lab", "data", register, subjects)
    return replace(read, slick=_tight(dice, read)) if is_tight else read


def _rephrased(dice: Random, read: Reading) -> Reading:
    """The others have new facts, and the basis's author states what the agreement would derive."""
    kept, basis = dice.sample(read.subjects, 3), read.action.basis
    register = [each for each in read.register if each[0] in kept] * dice.randint(1, 2)
    register += [each for each in _register(dice, list(read.subjects)) if each[0] not in kept]
    dice.shuffle(register)
    derived: list[Fact] = [
        (kept[0], "is", dice.choice(["covered", "barred"])),
        ("amy", "sees", kept[1], "in", "data"),
    ]
    added = Message(basis.author, tuple(Rule(each) for each in derived))
    action = replace(read.action, extra=(added, *read.action.extra[::-1]))
    return replace(read, register=register, action=action if dice.random() < 0.7 else read.action)


def readings() -> st.SearchStrategy[Reading]:
    return st.binary(min_size=8, max_size=8).map(Random).map(_reading)


@st.composite
def pairs(draw: st.DrawFn) -> dict[str, Reading]:
    one = _reading(dice := Random(draw(st.binary(min_size=8, max_size=8))))
    return {"one": one, "other": _rephrased(dice, one)}
