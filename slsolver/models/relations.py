"""A tuple of a counter, read from the decision diagrams in which the evaluator solves it."""

from __future__ import annotations

from contextlib import suppress

from slsolver.kernel.evaluator import clauses
from slsolver.kernel.evaluator.bdd import ALWAYS, NEVER, Diagrams, TooLarge
from slsolver.kernel.evaluator.counters import CALLER, Relations
from slsolver.kernel.evaluator.decide import Evaluator
from slsolver.kernel.evaluator.definitions import literal, negation
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.formulas import Equal, Formula, Junction, Linear
from slsolver.kernel.terms.heaps import Predicate, predicates_of
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import COUNTER_DOMAIN_SIZES
from slsolver.pure.solver import PureSolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.budget import Budget


def example(counter: Predicate, nils: dict[Var, int], budget: Budget) -> list[int] | None:
    """Arguments of which it holds, if there are any among a few values of each sort."""
    with suppress(TooLarge):
        for size in COUNTER_DOMAIN_SIZES:
            if (values := _example(counter, nils, size, budget)) is not None:
                return values
    return None


def _example(
    counter: Predicate, nils: dict[Var, int], size: int, budget: Budget
) -> list[int] | None:
    predicates = [counter, *predicates_of(counter.cases)]
    variables = [v for p in predicates for case in p.cases for v in (*p.params, *case.variables())]
    domains = {sort: samples(sort, size) for sort in {variable.sort for variable in variables}}
    program = Evaluator({}, HeapModel({}, {}), PureSolver(), budget).program
    relations, goal = Relations(program, domains), as_clauses(predicates, nils)[counter]
    group = relations.group(goal)
    if group.found[goal] == NEVER:
        return None
    set_levels, numbers = _set_on_one_path(relations.bdd, group.found[goal]), []
    for param in goal.params:
        levels = sorted(group.levels([param], CALLER))
        code = sum(1 << bit for bit, level in enumerate(levels) if level in set_levels)
        if not isinstance(value := relations.decode(param.sort, code), int):
            return None
        numbers.append(value)
    return numbers


def _set_on_one_path(bdd: Diagrams, diagram: int) -> set[int]:
    """The levels that are set on a path to ALWAYS, which clears a bit wherever it can."""
    set_levels = set()
    while diagram != ALWAYS:
        if bdd.if_clear[diagram] == NEVER:
            set_levels.add(bdd.levels[diagram])
            diagram = bdd.if_set[diagram]
        else:
            diagram = bdd.if_clear[diagram]
    return set_levels


def as_clauses(
    predicates: list[Predicate], nils: dict[Var, int]
) -> dict[object, clauses.Procedure]:
    twins: dict[object, clauses.Procedure] = {
        predicate: clauses.Procedure(predicate.params, [], is_pure=True) for predicate in predicates
    }
    for predicate in dict.fromkeys(predicates):
        for case in predicate.cases:
            facts = [_expression(formula, nils) for formula in case.pure]
            goals = [clauses.Subgoal(clauses.PURE, fact, fact.variables) for fact in facts]
            goals += [clauses.Subgoal(clauses.CALL, twins[a.symbol], a.args) for a in case.atoms]
            twins[predicate].clauses.append(clauses.Clause(goals, dict(nils)))
        twins[predicate].terms = [relation("false")]  # its meaning, if it has no case
    return twins


def _expression(formula: Formula, nils: dict[Var, int]) -> Expression:
    """An expression that implies the formula."""

    def term(variable: Var) -> Expression:
        return literal(nils.get(variable, variable), variable.sort)

    if isinstance(formula, Junction):
        parts = [_expression(part, nils) for part in formula.parts]
        return relation("and" if formula.is_and else "or", *parts)
    if isinstance(formula, Equal):
        atom = relation("=", term(formula.left), term(formula.right))
        return atom if formula.positive else negation(atom)
    if not isinstance(formula, Linear):
        return relation("false")
    products = [Apply("*", (numeral(factor), term(v)), INT) for v, factor in formula.terms]
    total = Apply("+", (numeral(formula.constant), *products), INT)
    if formula.modulus:
        total = Apply("mod", (total, numeral(formula.modulus)), INT)
    atom = relation("<=" if formula.relation == "<=" else "=", total, numeral(0))
    return negation(atom) if formula.relation == "!=" else atom
