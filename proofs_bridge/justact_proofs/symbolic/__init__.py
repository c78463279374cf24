"""CrossHair harnesses: each runs one theorem on symbolic values, over all paths.

A harness's `@require` holds nothing but size bounds. Messages and agents are integers of any size,
which the framework and the updates cannot tell from real ones: they only compare them.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=900
