"""The integers that a left side can ask of its predicates."""

import pytest

import slsolver
from slsolver.analysis.boxes import INFINITY, interval
from slsolver.analysis.definitions import Definitions
from slsolver.logic.budget import Budget
from slsolver.models.demand import demands
from slsolver.translate.problem import Translator
from tests.support.scripts import PROBLEMS

DEFINITIONS = r"""
data fork { fork l; fork r; };
pred bush(a, n) := a = nil & n = 0
    \/ (exists l, r, i, j. a->fork{l, r} * bush(l, i) * bush(r, j) & n = i + j + 1);
pred rise(a, n) := a = nil \/ (exists l, r. a->fork{l, r} * rise(l, n + 1) * bush(r, n));
"""


@pytest.mark.parametrize(
    ("left", "greatest"),
    [
        ("bush(x, 9)", {"bush": 9}),
        ("bush(x, n) * bush(y, m) & n + m <= 12", {"bush": 12}),
        ("bush(x, n) & n > 5", {"bush": INFINITY}),
        ("rise(x, 2)", {"rise": INFINITY, "bush": INFINITY}),
    ],
)
def test_the_greatest_value_of_any_call(left, greatest):
    problem = slsolver.parse_entailment(f"{left} |- emp", DEFINITIONS)
    [sequent] = Translator().translate(problem).sequents
    found = demands(sequent.left, Definitions(splits=True), Budget())
    assert {p.name: interval(rows, p.params[1])[1] for p, rows in found.items()} == greatest


@pytest.mark.parametrize("name", ["pages_tight", "markup_deep"])
def test_a_rare_counter_model_of_twelve_cells(name):
    result = slsolver.Solver(steps=100_000).check(
        slsolver.read(PROBLEMS / f"tuning/invalid/{name}.sb")
    )
    assert result.verdict == "sat"
    assert len(result.model.heap) >= 12
