"""Witnesses that the right side tells apart are all kept."""

from itertools import islice

import slsolver
from slsolver.analysis.definitions import Definitions
from slsolver.models.witnesses import Witnesses
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator

DEFINITIONS = r"""
data fork { fork l; fork r; };
pred bush(a, n) := a = nil & n = 0
    \/ (exists l, r, i, j. a->fork{l, r} * bush(l, i) * bush(r, j) & n = i + j + 1);
pred tall(a, h) := a = nil & h = 0
    \/ (exists l, r, i, j. a->fork{l, r} * tall(l, i) * tall(r, j) & h = max(i, j) + 1);
"""


def test_trees_of_one_size_differ_by_a_height_that_is_a_maximum():
    problem = slsolver.parse_entailment("bush(x, 5) |- exists h. tall(x, h) & h > 3", DEFINITIONS)
    [sequent] = Translator().translate(problem).sequents
    found = islice(Witnesses(sequent, Definitions(splits=True), PureSolver()).found(), 2000)
    sizes = [len(shape.cells) for _, shape in filter(None, found)]
    assert [sizes.count(size) for size in range(6)] == [1, 1, 1, 2, 2, 3]
