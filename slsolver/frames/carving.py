"""The frame of cells and ranges that are taken out of iterated conjunctions.

left     each(i: 0 <= i < n, a+i -> m[i]) & 0 <= k < n          needed   a+k -> v
frame    each(i: 0 <= i < n & i != k, a+i -> m[i]) & v = m[k]
"""

from __future__ import annotations

from slsolver.frames.plans import Need, Plan, Request, frame_of
from slsolver.kernel.rules import Case
from slsolver.kernel.terms.expressions import Expression, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.regions import Region, region_of
from slsolver.kernel.terms.symbols import Var
from slsolver.prove.goals import Goal
from slsolver.prove.match.pointwise import where_cells_differ
from slsolver.prove.regions import Layout, with_contents
from slsolver.prove.simplify import written_out


def by_carving(request: Request, left: SymbolicHeap, need: Need) -> Plan | None:
    wanted = SymbolicHeap((*need.heap.atoms, ANY_HEAP), need.heap.pure, need.heap.bound)
    start = written_out(Goal(Sequent(left, (wanted,)), request.analysis))
    goal = with_contents(start)
    layout, taken = Layout(goal), [r for atom in goal.right.atoms if (r := region_of(atom))]
    sources, kept = {each: layout.sources(each) for each in taken}, []
    for atom, region in zip(goal.left.atoms, layout.by_atom, strict=True):
        if region is None:
            kept += [] if atom in goal.right.atoms else [atom]
            continue
        rivals = [each for each in taken if region in sources[each]]
        gone = [_has(each, region, layout) for each in rivals]
        if not gone:
            kept.append(atom)
        elif not layout.holds(relation("not", region.guard), *gone):
            if atom.is_cell:
                return _by_cases(request, left, need, layout.spelled_out(gone[0]))
            kept.append(_narrowed(region, gone))
    if where_cells_differ(goal) is not None:
        return None
    names = dict(zip(_arguments(start.right), _arguments(goal.right), strict=True))
    arguments = [names.get(argument, argument) for argument in need.arguments]
    return Plan(left, [frame_of(request, tuple(kept), goal.left.pure, [], arguments)])


def _arguments(heap: SymbolicHeap) -> list[Var]:
    return [arg for atom in heap.atoms for arg in atom.args]


def _has(taken: Region, region: Region, layout: Layout) -> Expression:
    """That it has the region's cell at the region's own indices."""
    own = layout.cell_at(region, taken.row[0])
    if not taken.indices and len(region.indices) == 1 and own.guard is region.at(own.indices).guard:
        return relation("=", *region.indices, *own.indices)  # which reads better
    return layout.cell_at(taken, region.row[0], region.indices).guard


def _narrowed(region: Region, gone: list[Expression]) -> Atom:
    parts = region.guard.args if region.guard.op == "and" else (region.guard,)
    guard = relation("and", *parts, *[relation("not", each) for each in gone])
    used = [v for term in (guard, *region.row) for v in term.variables if v not in region.indices]
    params = {variable: variable.fresh() for variable in used if not variable.is_nil}
    rest = Region(region.indices, guard, region.kind, region.row).at(region.indices, params)
    return Atom(rest.as_predicate(tuple(params.values())), tuple(params))


def _by_cases(request: Request, left: SymbolicHeap, need: Need, test: Expression) -> Plan | None:
    plan, fact = Plan(left), Constraint(relation("and", test), True)
    if fact in left.pure or fact.negate() in left.pure:
        return None
    plan.split = Case(fact)
    for side in (fact, fact.negate()):
        if not (case := by_carving(request, SymbolicHeap(left.atoms, (*left.pure, side)), need)):
            return None
        plan.branches.append(case)
    return plan
