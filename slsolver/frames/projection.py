"""Pure formulas in which some variables are existential."""

from __future__ import annotations

from slsolver.logic.formulas import (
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
)
from slsolver.logic.heaps import SymbolicHeap
from slsolver.logic.symbols import Var
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable

    from slsolver.pure.context import Context


def defined_by(formula: Formula) -> list[Var]:
    """The variables that this equation gives a value, whatever the values of its others."""
    if isinstance(formula, Equal):
        return list(formula.variables) if formula.positive else []
    if isinstance(formula, Linear) and formula.relation == "=" and not formula.modulus:
        return [variable for variable, factor in formula.terms if abs(factor) == 1]
    if isinstance(formula, Constraint) and formula.positive and formula.expression.op == "=":
        name, value = formula.expression.args
        if isinstance(name, Var) and not isinstance(value, Var) and name not in value.variables:
            return [name]
    return []


def definitions(
    formulas: Iterable[Formula], unknowns: Container[Var]
) -> tuple[dict[Var, Formula], list[Formula]]:
    """Equations that each define one unknown by earlier ones, and the other formulas."""
    found: dict[Var, Formula] = {}
    pending = list(formulas)
    while True:
        others = []
        for formula in pending:
            unsolved = {v for v in formula.variables if v in unknowns and v not in found}
            if len(unsolved) == 1 and (variable := unsolved.pop()) in defined_by(formula):
                found[variable] = formula
            else:
                others.append(formula)
        if len(others) == len(pending):
            return found, others
        pending = others


def follows(context: Context, formulas: Iterable[Formula], unknowns: Container[Var]) -> bool:
    """Whether the context implies that the unknowns can be chosen to meet the formulas."""
    defined, owed = definitions(formulas, unknowns)
    if owed and defined:
        context = context.assume(defined.values())
    groups = components(owed, lambda variable: variable in unknowns and variable not in defined)
    return all(context.implies(exists(bound, conjunction(parts))) for bound, parts in groups)


def components(
    formulas: Iterable[Formula], links: Callable[[Var], bool]
) -> list[tuple[tuple[Var, ...], list[Formula]]]:
    """The formulas in groups that share no linking variable, each group with those that it has."""
    groups: list[tuple[dict[Var, None], list[Formula]]] = []
    for formula in formulas:
        variables = {variable: None for variable in formula.variables if links(variable)}
        parts = []
        for group in (
            [g for g in groups if not variables.keys().isdisjoint(g[0])] if variables else ()
        ):
            groups.remove(group)
            variables = group[0] | variables
            parts += group[1]
        groups.append((variables, [*parts, formula]))
    return [(tuple(variables), parts) for variables, parts in groups]


def hide(heap: SymbolicHeap, is_hidden: Callable[[Var], bool]) -> SymbolicHeap:
    """The heap with its hidden variables bound, and as few of them as can easily be."""
    heap = _without_aliases(heap, is_hidden)
    arguments = {arg for atom in heap.atoms for arg in atom.args}
    pure = _substitute_sums(list(heap.pure), is_hidden, arguments)
    pure = _without_unused(pure, lambda variable: is_hidden(variable) and variable not in arguments)
    kept: list[Formula] = []
    for bound, parts in components(pure, lambda v: is_hidden(v) and v not in arguments):
        whole = conjunction(parts)
        projected = eliminate(bound, whole) if bound else None
        kept += parts if projected is None or size(projected) > size(whole) else [projected]
    heap = SymbolicHeap(heap.atoms, conjuncts(kept))
    return SymbolicHeap(heap.atoms, heap.pure, tuple(filter(is_hidden, heap.variables())))


def consequences(formulas: Iterable[Formula], is_hidden: Callable[[Var], bool]) -> list[Formula]:
    """What the formulas say of the variables that are not hidden, or some of that."""
    heap = hide(SymbolicHeap((), conjuncts(formulas)), is_hidden)
    found: list[Formula] = []
    for bound, parts in components(heap.pure, is_hidden):
        projected = eliminate(bound, conjunction(parts)) if bound else parts[0]
        if projected is None:
            rows = [part for part in parts if isinstance(part, Linear)]
            projected = eliminate(bound, conjunction(rows))
        found.append(projected or TRUE)
    return list(conjuncts(found))


def without_contents(formula: Formula) -> Formula:
    """A consequence that speaks only of locations and linear sums, which are quick to decide."""
    if isinstance(formula, Junction):
        return junction(formula.is_and, [without_contents(part) for part in formula.parts])
    if isinstance(formula, Quantified):
        return formula if without_contents(formula.body) == formula.body else TRUE
    is_data = isinstance(formula, Equal) and formula.left.sort.is_data
    return TRUE if is_data or isinstance(formula, Constraint) else formula


def size(formula: Formula) -> int:
    return sum(map(size, formula.parts)) if isinstance(formula, Junction) else 1


def _without_aliases(heap: SymbolicHeap, is_hidden: Callable[[Var], bool]) -> SymbolicHeap:
    renaming: dict[Var, Var] = {}

    def find(variable: Var) -> Var:
        while variable in renaming:
            variable = renaming[variable]
        return variable

    for formula in heap.pure:
        if (pair := equated(formula)) is not None:
            older, newer = find(pair[0]), find(pair[1])
            if older is not newer and is_hidden(newer):
                renaming[newer] = older
            elif older is not newer and is_hidden(older):
                renaming[older] = newer
    return heap.rename({variable: find(variable) for variable in renaming})


def equated(formula: Formula) -> tuple[Var, Var] | None:
    """The two variables, if the formula says just that they are equal."""
    if isinstance(formula, Equal):
        return (formula.left, formula.right) if formula.positive else None
    if isinstance(formula, Linear) and not formula.constant and len(defined_by(formula)) == 2:
        (left, first), (right, second), *others = formula.terms
        return (left, right) if first == -second and not others else None
    return None


def _substitute_sums(
    formulas: list[Formula], is_hidden: Callable[[Var], bool], arguments: Container[Var]
) -> list[Formula]:
    """Solve equations for hidden integers, first for those that no atom needs."""
    solved: set[Var] = set()
    used: set[int] = set()
    for spared in (arguments, ()):
        for index in range(len(formulas)):
            row = formulas[index]
            if index in used or not isinstance(row, Linear):
                continue
            choices = [v for v in defined_by(row) if is_hidden(v) and v not in solved]
            if choices := [variable for variable in choices if variable not in spared]:
                solved.add(choices[-1])
                used.add(index)
                formulas = [f if f is row else _replace(f, choices[-1], row) for f in formulas]
    return list(conjuncts(formulas))


def _replace(formula: Formula, variable: Var, equation: Linear) -> Formula:
    if variable not in formula.variables:
        return formula
    if isinstance(formula, Junction):
        return junction(formula.is_and, [_replace(p, variable, equation) for p in formula.parts])
    if not isinstance(formula, Linear):
        return formula
    times = -dict(formula.terms)[variable] * dict(equation.terms)[variable]
    terms = [*formula.terms, *[(v, times * factor) for v, factor in equation.terms]]
    constant = formula.constant + times * equation.constant
    return linear(terms, constant, formula.relation, formula.modulus)


def _without_unused(formulas: list[Formula], is_local: Callable[[Var], bool]) -> list[Formula]:
    """Drop the definitions of variables that occur nowhere else."""
    while True:
        uses: dict[Var, int] = {}
        for formula in formulas:
            for variable in formula.variables:
                uses[variable] = uses.get(variable, 0) + 1
        kept = [f for f in formulas if not any(uses[v] == 1 and is_local(v) for v in defined_by(f))]
        if len(kept) == len(formulas):
            return kept
        formulas = kept
