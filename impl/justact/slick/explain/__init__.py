"""Why a fact is true, false or unknown.

    explainer = Explainer([Part(name, policy, text=text)], evaluate(policy))
    lines = explanation_lines(explainer.explain(fact))

For an action, `justact.core.invalidity.explainer_of` makes the explainer.
"""

from justact.slick.explain.explainer import Explainer, remark
from justact.slick.explain.render import explanation_lines, show_origin
from justact.slick.explain.results import Attempt, Doubt, Explanation, Link, Proof, Step
from justact.slick.reasoning.clauses import Origin, Part

__all__ = [
    "Attempt",
    "Doubt",
    "Explainer",
    "Explanation",
    "Link",
    "Origin",
    "Part",
    "Proof",
    "Step",
    "explanation_lines",
    "remark",
    "show_origin",
]
