"""From the spec's Python to Gallina. This is trusted.

It reads the following, and refuses anything else with the file, the line and a way to write it. A
definition must stand before its uses.

- Frozen dataclasses, named tuples, enums and unions, as the twin's record or inductive type. A key,
  a salt or a hash is a number.
- A protocol's method, or a function as an argument, as a function that always answers and has no
  side effects.
- `int` and `Fraction` as exact numbers, and `str` as strings that are only compared.
- Tuples and lists, with comprehensions, `*`, `[0]`, `[-1]` and `[:end]`, both as lists. That
  `[] != ()` is left to mypy.
- `frozenset` as a list without repeats. Python's order of going through it is not modelled, nor
  that of `sorted`.
- A dict as a function from variables to facts, or as a table that is looked up at once.
- `=`, `if`, `match`, `return`, `and`, `or`, `not`, `isinstance` and `replace`. No value is changed
  in place.
- `abs`, `all`, `any`, `combinations`, `enumerate`, `floor`, `len`, `max`, `zip`, `.count`, `.get`.
- `for` as a fold over one variable, which `return` and `break` leave.
- `while` and recursion as turns that use up fuel. To run out is to raise.
- A missing attribute, a bad index or a failed `@require` as `Raised`, which nothing catches.

`@ensure`, `examples.py`, `_samples/` and `__init__.py` define no rule, and stay outside. So do
`slick/reader.py`, `slick/characters.py`, and `number`, `instant` and `duration` in `values.py`.

Of forty seeded slips, ten in each package, Coq alone refused 35 (`python -m tests.coq.slips`). The
other five were in the reader of text. Three of the 35 failed on a circular import.
"""
