"""Models of a left side that has only cells and iterated conjunctions: the values give the heap.

left     each(i: 0 <= i < n, a+i -> m[i]) & 1 < n
values   a = 1, n = 2, m = [5, 0, ...]
cells    1 -> 5, 2 -> 0
"""

from __future__ import annotations

from itertools import product

from slsolver.analysis.running import Hole, Interpreter
from slsolver.kernel.facts import facts
from slsolver.kernel.terms.formulas import linear
from slsolver.kernel.terms.heaps import Cell
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.regions import region_of
from slsolver.kernel.terms.symbols import INT, SET
from slsolver.logic.parameters import INDEX_BOUNDS, INDICES_TRIED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.terms.heaps import SymbolicHeap
    from slsolver.kernel.terms.regions import Region
    from slsolver.kernel.terms.symbols import Sort, Var
    from slsolver.pure.interpretation import Interpretation
    from slsolver.pure.solver import PureSolver

    Cells = list[tuple[Cell, tuple[Any, ...]]]


def small_heaps(left: SymbolicHeap, solver: PureSolver) -> Iterator[tuple[Interpretation, Cells]]:
    """With ever larger bounds on the integers that the guards mention."""
    regions = [region for atom in left.atoms if (region := region_of(atom))]
    sizes = [v for each in regions for v in each.guard.variables if v not in each.indices]
    for bound in INDEX_BOUNDS if len(regions) == len(left.atoms) else ():
        small = [
            linear([(v, sign)], -bound, "<=") for v in sizes if v.sort is INT for sign in (1, -1)
        ]
        if found := solver.interpret([*facts(left, {}), *small]):
            interpreter = Interpreter(solver.budget.spend)
            yield (
                found,
                [cell for each in regions for cell in _cells(each, found.values, interpreter)],
            )


def _cells(region: Region, values: dict[Var, Any], interpreter: Interpreter) -> Cells:
    terms = (region.guard, *region.row)
    params = [v for v in {v: None for t in terms for v in t.variables} if v not in region.indices]
    given = [values.setdefault(v, samples(v.sort, 1)[0]) for v in params]
    guard, *row = (interpreter.program(term, [*params, *region.indices]) for term in terms)
    count = round(INDICES_TRIED ** (1 / max(len(region.indices), 1)))
    tried = product(*[_candidates(index.sort, count, values) for index in region.indices])
    rows = [[part([*given, *at]) for part in row] for at in tried if guard([*given, *at]) is True]
    assert isinstance(region.kind, Cell)
    return [(region.kind, tuple(each)) for each in rows if Hole not in map(type, each)]


def _candidates(sort: Sort, count: int, values: dict[Var, Any]) -> list[Any]:
    in_sight = [value for v, value in values.items() if v.sort is sort]
    in_sight += [
        e for v, s in values.items() if v.sort.kind == SET and v.sort.params[0] is sort for e in s
    ]
    small = range(-count // 2, count // 2) if sort is INT else samples(sort, 2)
    return list(dict.fromkeys([*in_sight, *small]))
