"""Why a fact is true, false or unknown.

    explainer = Explainer([Part(name, policy, text=text)], evaluate(policy))
    print(explainer.explain(fact))

For an action, `justact.core.invalidity.explainer_of` makes the explainer.
"""

from justact.slick.explain.explainer import Explainer, remark
from justact.slick.explain.explanation import Explanation
from justact.slick.explain.render import show_origin
from justact.slick.explain.steps import Proof, Step
from justact.slick.reasoning.clauses import Origin, Part

__all__ = ["Explainer", "Explanation", "Origin", "Part", "Proof", "Step", "remark", "show_origin"]
