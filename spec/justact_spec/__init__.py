"""What JustAct means. Slow and obvious, to be read as documentation.

Organisations that share no policy store still need to agree on who may touch which data.
In JustAct, *agents* state *messages*, and each message carries a *policy*. Some messages are
*agreed*. To do anything, an agent enacts an *action*: one agreed message, bundled with any stated
ones that it finds useful. The policies in the bundle, taken together, say whether the action is
valid and which effects it has. So whoever sees the action reaches the same verdict.

Read the packages in this order:

1. `framework`: permission and effects, for any policy language.
2. `slick`: one policy language.
3. `runtime`: how statements, actions and agreements come about, for exchanging data.

The definitions follow sections 3 to 5 of "JustAct" by Esterhuyse, Müller and van Binsbergen.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=5

import sys

if "crosshair.core_and_libs" in sys.modules:  # Only an analysis loads that module.
    from justact_spec import _samples

    _samples.register()
