"""Pure formulas without their unknowns: `logic/equations.py` solves, and the rest is projected.

With `k` hidden, `n = k + 1 & 0 <= k & ls(x, k)` has the consequence `1 <= n`. `hide` gives
`exists k. n = k + 1 & 1 <= n & ls(x, k)`, since the atom still needs `k`.
"""

from __future__ import annotations

from collections import Counter

from slsolver.kernel.terms.formulas import (
    TRUE,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Quantified,
    conjunction,
    conjuncts,
    exists,
    junction,
    linear,
    opposite,
)
from slsolver.kernel.terms.heaps import SymbolicHeap
from slsolver.kernel.terms.partition import aliases
from slsolver.logic.equations import defined, solvable_for, subjects, substituted
from slsolver.pure.linear import NoSolution, project
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Container, Iterable

    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.symbols import Var
    from slsolver.pure.combination import Combination
    from slsolver.pure.context import Context


def follows(context: Context, formulas: Collection[Formula], unknowns: Collection[Var]) -> bool:
    """Whether the context implies that the unknowns can be chosen to meet the formulas."""
    equations = defined(unknowns, formulas, solvable_for)
    owed = [formula for formula in formulas if formula not in equations.values()]
    if owed and equations:
        context = context.assume(equations.values())
    groups = _components(owed, lambda variable: variable in unknowns and variable not in equations)
    return all(context.implies(exists(bound, conjunction(parts))) for bound, parts in groups)


def hide(heap: SymbolicHeap, is_hidden: Callable[[Var], bool]) -> SymbolicHeap:
    """The heap with its hidden variables bound, and as few of them as can easily be."""
    heap = heap.rename(aliases(heap.pure, is_hidden))
    arguments = {arg for atom in heap.atoms for arg in atom.args}

    def is_local(variable: Var) -> bool:
        return is_hidden(variable) and variable not in arguments

    hidden = sorted(filter(is_hidden, heap.variables()), key=lambda v: (v in arguments, -v.rank))
    pure = _without_unused(conjuncts(substituted(heap.pure, hidden, solvable_for)), is_local)
    kept: list[Formula] = []
    for bound, parts in _components(pure, is_local):
        whole = conjunction(parts)
        shorter = eliminate(bound, whole) if bound else None
        kept += parts if shorter is None or _size(shorter) > _size(whole) else [shorter]
    heap = SymbolicHeap(heap.atoms, conjuncts(kept))
    return SymbolicHeap(heap.atoms, heap.pure, tuple(filter(is_hidden, heap.variables())))


def consequences(formulas: Iterable[Formula], is_hidden: Callable[[Var], bool]) -> list[Formula]:
    """What the formulas say of the variables that are not hidden, or some of that."""
    heap = hide(SymbolicHeap((), conjuncts(formulas)), is_hidden)
    found: list[Formula] = []
    for bound, parts in _components(heap.pure, is_hidden):
        consequence = eliminate(bound, conjunction(parts)) if bound else parts[0]
        if consequence is None:
            rows = [part for part in parts if isinstance(part, Linear)]
            consequence = eliminate(bound, conjunction(rows))
        found.append(consequence or TRUE)
    return list(conjuncts(found))


def projected(rows: Iterable[Linear], keep: Container[Var]) -> list[Linear]:
    """What the rows say of `keep`. Contradictory ones say nothing worth guessing from."""
    try:
        return project(rows, keep)[0]
    except NoSolution:
        return []


def halves(row: Linear) -> list[Formula]:
    """An equation as two inequalities; any other constraint as it is."""
    if not subjects(row):
        return [row]
    return [linear(row.terms, row.constant, "<="), linear(opposite(row.terms), -row.constant, "<=")]


def plain(formulas: Iterable[Formula]) -> tuple[Formula, ...]:
    """Consequences that speak only of locations and linear sums, which are quick to decide."""
    return conjuncts(map(without_contents, formulas))


def without_contents(formula: Formula) -> Formula:
    if isinstance(formula, Junction):
        return junction(formula.is_and, map(without_contents, formula.parts))
    if isinstance(formula, Quantified):
        return formula if without_contents(formula.body) == formula.body else TRUE
    is_data = isinstance(formula, Equal) and formula.left.sort.is_data
    return TRUE if is_data or isinstance(formula, Constraint) else formula


def values_of(formulas: Iterable[Formula], theories: Combination) -> dict[Var, Expression]:
    """What their equations say of each variable of data that they define, in normal form."""
    from slsolver.pure.instantiation import solved  # this loads the theories

    equations = [theories.expression(p) for p in conjuncts(formulas) if _equates_data(p)]
    values: dict[Var, Expression] = {}
    for variable, value in reversed(solved(equations, theories.terms)[1]):
        values[variable] = theories.terms.instance(value, values)
    return values


def _equates_data(formula: Formula) -> bool:
    if isinstance(formula, Constraint):
        return formula.expression.op == "is" or (formula.positive and formula.expression.op == "=")
    return any(variable.sort.is_data for variable in subjects(formula))


def _components(
    formulas: Iterable[Formula], links: Callable[[Var], bool]
) -> list[tuple[tuple[Var, ...], list[Formula]]]:
    """The formulas in groups that share no linking variable, each group with those that it has."""
    groups: list[tuple[dict[Var, None], list[Formula]]] = []
    for formula in formulas:
        variables = dict.fromkeys(filter(links, formula.variables))
        linked = [g for g in groups if not variables.keys().isdisjoint(g[0])] if variables else []
        parts = []
        for group in linked:
            groups.remove(group)
            variables = group[0] | variables
            parts += group[1]
        groups.append((variables, [*parts, formula]))
    return [(tuple(variables), parts) for variables, parts in groups]


def _without_unused(
    formulas: Collection[Formula], is_local: Callable[[Var], bool]
) -> Collection[Formula]:
    """Drop the definitions of variables that occur nowhere else."""
    while True:
        uses = Counter(variable for formula in formulas for variable in formula.variables)
        unused = {variable for variable in uses if uses[variable] == 1 and is_local(variable)}
        kept = [formula for formula in formulas if unused.isdisjoint(solvable_for(formula))]
        if len(kept) == len(formulas):
            return kept
        formulas = kept


def _size(formula: Formula) -> int:
    return sum(map(_size, formula.parts)) if isinstance(formula, Junction) else 1
