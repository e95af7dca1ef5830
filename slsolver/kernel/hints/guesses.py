"""Which values to try for the unknowns, and which unknown to split on."""

from __future__ import annotations

from slsolver.kernel.evaluator.linear import row_of
from slsolver.kernel.evaluator.semantics import unquote
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.formulas import Formula, Linear, linear
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.symbols import INT, Sort, Var, is_recursive
from slsolver.kernel.terms.walks import subterms
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from slsolver.pure.solver import PureSolver

MAX_INTERVAL = 2_000  # integers, if they are to be tried one by one
SAMPLES = 8  # values to try, beyond those in sight
FRESH = 1 << 40  # from here on, no model has used a location


def interpreted(formulas: list[Formula], solver: PureSolver) -> dict[Var, Any]:
    """Values that may satisfy formulas of any theory."""
    found = solver.interpret(formulas)
    return found.values if found else {}


def completed(solution: dict[Var, Any], unknowns: list[Var]) -> list[Any]:
    """Locations that nothing constrains are best all new."""
    defaults = [
        samples(u.sort, i % 3 + 1)[-1] if u.sort.is_data else FRESH + i
        for i, u in enumerate(unknowns)
    ]
    return [solution.get(unknown, value) for unknown, value in zip(unknowns, defaults, strict=True)]


def most_telling_first(facts: list[Expression], unknowns: list[Var]) -> list[Var]:
    """First those of the facts that the linear solver cannot see, and of the smallest such."""
    hard = sorted([fact.variables for fact in facts if row_of(fact) is None], key=len)
    return list(dict.fromkeys([*[unknown for each in hard for unknown in each], *unknowns]))


def is_inspected(unknown: Var, facts: list[Expression]) -> bool:
    """Whether splitting a datatype's unknown by constructor makes progress."""
    if not is_recursive(unknown.sort):
        return True
    terms = [term for term in subterms(facts) if isinstance(term, Apply)]
    tests = [term for term in terms if term.op in ("is", "select", "=") and unknown in term.args]
    return any(t.op != "=" or any(map(_is_constant_constructor, t.args)) for t in tests)


def _is_constant_constructor(term: Expression) -> bool:
    return isinstance(value := unquote(term), tuple) and not value[1]


def interval(unknown: Var, facts: list[Expression]) -> tuple[int, int] | None:
    """The least and the greatest value that the linear facts seem to allow, if they are close."""
    rows = [linear(r.factors.items(), r.constant, r.relation) for r in map(row_of, facts) if r]
    bounds = [row for row in rows if isinstance(row, Linear) and row.relation != "!="]
    try:
        own, _ = project(bounds, {unknown})
    except NoSolution:
        return None
    return _tightest([row for row in own if not row.modulus and row.relation != "!="])


def _tightest(bounds: list[Linear]) -> tuple[int, int] | None:
    lows, highs = [], []
    for row in bounds:
        [(_, factor)] = row.terms
        if factor > 0 or row.relation == "=":
            highs.append(-row.constant // factor)
        if factor < 0 or row.relation == "=":
            lows.append(-row.constant // factor)
    is_close = lows and highs and min(highs) - max(lows) < MAX_INTERVAL
    return (max(lows), min(highs)) if is_close else None


def values_to_try(
    facts: list[Expression], solution: dict[Var, Any], in_sight: Callable[[Sort], list[Any]]
) -> tuple[Var, list[Any]]:
    unknown = most_telling_first(facts, [v for fact in facts for v in fact.variables])[0]
    values = [solution[unknown]] if unknown in solution else []
    values += in_sight(unknown.sort) + samples(unknown.sort, SAMPLES)
    values += [-1] if unknown.sort is INT else []
    denied = [fact.args[0] for fact in facts if isinstance(fact, Apply) and fact.op == "not"]
    tried = [
        unquote(a.args[1])
        for a in denied
        if isinstance(a, Apply) and a.op == "=" and a.args[0] is unknown
    ]
    return unknown, [value for value in dict.fromkeys(values) if value not in tried]
