"""The data exchange runtime. Read `messages`, `configs`, `updates`, `accesses`."""

# crosshair: analysis_kind=icontract per_condition_timeout=30
