"""A quick sample of the checks that depend on one file of the spec, once or on each save.

It finds the examples, contracts and theorems by following the names in their code. The examples
come first, then the nearest comparisons with the implementation, then the rest. It exits with 1 at
the first counterexample, with 0 after 27 seconds, when it lists what it left out, and with 2 if the
path is not in the spec or the spec does not load. `make watch` runs plain `crosshair watch` beside
it, which `FILES=` narrows.

A counterexample gives its case, the claim that broke, and a line that replays it. That line holds
the choices that made the case, so it works until the generators or Hypothesis change.

`python -m justact_proofs.mutate --slips 10 --jobs 1` times this on ten slips in each package. On a
busy two-core machine it showed all 40, in 4.8 s at the median and 9.4 s at most. Plain `crosshair
check` on the examples took 3.8 s and 7.6 s. The examples were written to show such slips.
"""
