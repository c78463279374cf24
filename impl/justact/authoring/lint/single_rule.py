"""Mistakes that show in one rule, whatever it is used with."""

from collections import Counter
from collections.abc import Iterator

from justact.authoring.lint.comparisons import fixed_comparisons
from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.spelling import slip
from justact.authoring.outline import WORD_KINDS
from justact.slick.slips import Vocabulary, find_slips
from justact.slick.source import clipped
from justact.slick.values import UNITS
from justact_spec.slick.syntax import Atom, Holds, Literal, Var

_ARTICLES = ("a", "an", "the")
_RIVALS = 50


def single_rule_findings(file: File) -> Iterator[Finding]:
    for sentence in file.sentences:
        if sentence.body:
            site = Site(file, sentence, range(len(sentence.code)))
            yield from _variable_case(site)
            yield from _single_use(site)
            yield from fixed_comparisons(site)


def suspicious(file: File, known: Vocabulary) -> Iterator[Finding]:
    """What every command warns of, but for what the other files excuse."""
    for offset, length, message, hint in [*find_slips(file.source.text, known), *file.warnings]:
        yield Finding(file, offset, length, "suspicious", message, hint)


def _single_use(site: Site) -> Iterator[Finding]:
    code = site.sentence.code
    counts = Counter(token.text for token in code if token.kind == "variable")
    rivals = list(counts)[:_RIVALS]
    for at, (kind, name, _) in enumerate(code):
        if kind == "variable" and counts[name] == 1 and not name.startswith("_"):
            meant = next((other for other in rivals if slip(name, other)), None)
            fix = f"Write `_`, or `_{clipped(name)}` to keep the name."
            message = f"the variable {clipped(name)} occurs only once"
            yield site.at(at).finding("single-use", message, f"Write `{meant}`." if meant else fix)


def _variable_case(site: Site) -> Iterator[Finding]:
    sentence = site.sentence
    variables = {
        token.text.lstrip("_").casefold(): token.text
        for token in sentence.code
        if token.kind == "variable"
    }
    atoms = [*sentence.heads, *(atom_of(literal) for literal in sentence.body)]
    uses = [use for atom in atoms for use in _uses(atom)]
    words = [at for at, token in enumerate(sentence.code) if token.kind in WORD_KINDS]
    suspects = [
        (at, word, variables[word.casefold()], around, index)
        for at, (word, around, index) in zip(words, uses, strict=True)
        if sentence.code[at].kind == "constant" and isinstance(word, str)
        if word.casefold() in variables
    ]
    labels = {
        (word, len(around), index)
        for _, word, variable, around, index in suspects
        if _is_label(Var(variable), around, index)
    }
    for at, word, variable, around, index in suspects:
        if (word, len(around), index) not in labels:
            constant, name = clipped(word), clipped(variable)
            message = f"`{constant}` is a constant, but this rule has the variable {name}"
            fix = f'Write `{name}`, or `"{constant}"` if the constant is meant.'
            yield site.at(at).finding("variable-case", message, fix)


def atom_of(literal: Literal) -> Atom:
    """What a check compares is wrapped, so that its terms are not each other's neighbours."""
    cond = literal.cond
    return cond.atom if isinstance(cond, Holds) else tuple((atom,) for atom in cond.atoms)


def _uses(
    atom: Atom, around: tuple[Atom, ...] | None = None, index: int = 0
) -> Iterator[tuple[Atom, tuple[Atom, ...], int]]:
    """Each leaf, in the order of the text, with its tuple and its position there."""
    if isinstance(atom, tuple):
        for at, part in enumerate(atom):
            yield from _uses(part, atom, at)
    else:
        yield atom, around or (atom,), index


def _is_label(variable: Var, around: tuple[Atom, ...], index: int) -> bool:
    """Whether the constant reads as wording: `Patient is a patient`, `task (Task 1)`, `is a`."""
    inner = 0 < index < len(around) - 1
    neighbours = around[max(0, index - 1) : index + 2]
    return (
        variable in around
        or any(isinstance(other, tuple) and variable in other for other in neighbours)
        or (index == 1 and len(around) == 2 and str(around[1]).removesuffix("s") in UNITS)
        or (inner and around[index] in _ARTICLES)
        or (index > 1 and around[index - 1] in _ARTICLES)
        or (index == 0 and len(around) == 2 and around[0] in ("actor", "error"))
    )
