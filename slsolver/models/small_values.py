"""Models of a sequent that has no cells, and so is only about values."""

from __future__ import annotations

from itertools import islice

from slsolver.analysis.narrowing import solutions
from slsolver.analysis.running import Hole, Interpreter
from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.terms.expressions import relation
from slsolver.kernel.terms.model import samples
from slsolver.logic.equations import is_about_values
from slsolver.logic.parameters import TEST_RUNS
from slsolver.pure.instantiation import solved
from slsolver.pure.unfolding import CallRewriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.symbols import Var
    from slsolver.logic.budget import Budget


def small_values(sequent: Sequent, budget: Budget) -> Iterator[dict[Var, Value] | None]:
    """With None in between, where the search may pause."""
    return (
        _by_narrowing(sequent, budget) if is_about_values(sequent) else _smallest(sequent, budget)
    )


def _smallest(sequent: Sequent, budget: Budget) -> Iterator[dict[Var, Value] | None]:
    """Matching does not see constructors, so the evaluator is asked about each combination."""
    variables = [variable for variable in sequent.free_variables() if not variable.is_nil]
    asks_for_all = relation("and", *[relation("=", variable, variable) for variable in variables])
    return islice(solutions(asks_for_all, Interpreter(budget.owe)), TEST_RUNS)


def _by_narrowing(sequent: Sequent, budget: Budget) -> Iterator[dict[Var, Value] | None]:
    """Values that make its left facts true."""
    terms, interpreter = CallRewriter(lambda: budget.owe(1)), Interpreter(budget.owe)
    facts, definitions = solved(map(expression_of, sequent.left.pure), terms)
    for values in solutions(terms.holds("and", *facts), interpreter):
        if values is None:
            yield None
            continue
        for variable, term in reversed(definitions):
            args = [values.setdefault(v, samples(v.sort, 1)[0]) for v in term.variables]
            value = interpreter.program(term, term.variables)(args)
            values[variable] = samples(variable.sort, 1)[0] if type(value) is Hole else value
        yield values
