"""What the spec's prose tells a newcomer is true."""

import doctest

import justact_spec


def test_the_worked_example():
    results = doctest.testmod(justact_spec)
    assert results.attempted > 0
    assert results.failed == 0
