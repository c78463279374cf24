"""Slick, a logic language for policies.

Read `syntax`, `safety`, `matching`, `semantics`, then `reflection`.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=30
