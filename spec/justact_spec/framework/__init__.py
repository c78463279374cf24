"""JustAct for any policy language.

Read `ontology`, `growth`, `effects`, `permission`, then `operators`.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=30
