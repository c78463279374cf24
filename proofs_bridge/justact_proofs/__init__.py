"""That the spec and the implementation agree, and that the theorems hold."""

# crosshair: analysis_kind=icontract per_condition_timeout=30
