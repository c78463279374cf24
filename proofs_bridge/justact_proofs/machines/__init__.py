"""State machines that drive the real runtime and audit, and the spec, in lockstep.

Each machine is a scenario whose methods are steps, on the nodes of a `cluster`. `rules` lets
Hypothesis choose the steps. `histories` turns any recorded run into the spec's updates.
"""
