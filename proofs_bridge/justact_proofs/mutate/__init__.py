"""Mutants: changes to the spec or the implementation, which a worker imports in their place.

`make prove` tries those of `mutants.toml`. Every check that one names must find a counterexample,
within 100 times the usual number of cases. A crash does not count. If a mutant's line has changed,
`make prove` still tries the theorems, and asks for the list to be updated.

`make mutate` tries cosmic-ray's changes to the spec and the core, each on the checks that call the
changed function. Here a crash counts. `FILES="core/ledger"` picks files, a second run skips what
the first caught, and `--quick` gives each check a fifth of its cases. It exits with 1 while a
mutant survives that `excuses.toml` does not name, with the reason why no verdict can differ.
"""
