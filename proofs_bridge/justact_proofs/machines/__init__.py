"""State machines that drive the real runtime and audit, and the spec, in lockstep.

`lockstep` and `unsigned` are plain scenarios, in which each method is a step. `rules` lets
Hypothesis choose the steps. `histories` turns any recorded run into the spec's updates.
"""
