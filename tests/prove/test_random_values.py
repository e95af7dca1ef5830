"""The values on which conjectures are tested."""

from random import Random

from slsolver.analysis.running import some_value
from slsolver.syntax.smtlib import parse_problem

FOREST = """
(declare-datatypes ((Tree 0) (Forest 0))
  (((leaf) (fork (children Forest))) ((bare) (grove (eldest Tree) (others Forest)))))
(declare-const t Tree) (check-sat)
"""


def depth(value):
    return max((1 + depth(field) for field in value[1]), default=0)


def test_a_value_of_mutually_recursive_sorts_is_as_deep_as_its_size():
    [tree] = parse_problem(FOREST).constants
    assert {depth(some_value(tree.sort, 6, Random(seed))) for seed in range(50)} == {6}
