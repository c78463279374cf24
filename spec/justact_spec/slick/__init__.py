"""Slick, a logic language for policies.

Read `syntax`, `safety`, `matching`, `values`, `comparisons`, `semantics`, then `reflection`.
"""

# CrossHair cannot make up recursive values. Its harnesses build them, and check these contracts.
# crosshair: off
