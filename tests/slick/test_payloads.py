"""An action is evaluated once for as long as it is kept."""

import weakref

from justact import Bounds
from justact.core.payloads import assess
from justact.core.statements import Action, Statement


def action(text="A reads d if actor A."):
    return Action("amy", Statement("consortium", text))


def test_an_equal_action_shares_the_assessment_but_other_bounds_do_not():
    first = action()
    assert assess(first).effects == {("amy", "reads", "d")}
    assert assess(action("A reads d :- actor A. // the same")) is assess(first)
    assert assess(first, Bounds(facts=1)).bound_exceeded
    assert assess(first).valid


def test_assessing_does_not_keep_an_action():
    first = action()
    assess(first)
    reference = weakref.ref(first)
    del first
    assert reference() is None
