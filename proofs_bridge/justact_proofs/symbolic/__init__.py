"""CrossHair harnesses: each runs one theorem on symbolic values, over all paths.

A harness's `@require` holds nothing but size bounds. Messages and agents are integers of any size,
which the framework and the updates cannot tell from real ones: they only compare them.
Validity is a free boolean. For a theorem about runs a harness takes one step, from any system
within its bounds. Those for safety use fixed shapes of rule with symbolic leaves. Those for the
ledger are about the spec alone, on one short history with symbolic keys and names.

CrossHair exits 0 when it gives up, so `make prove` accepts only "Confirmed over all paths".
"""

# crosshair: analysis_kind=icontract per_condition_timeout=900
