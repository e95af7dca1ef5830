"""Cut by a lemma that is fitted to tests: the sign of a function, or a stuck term's equation.

before    len(rev(t) ++ [h]) != S(len(rev(t)))
pattern   len(a ++ cons(b, c))
fitted    len(a ++ cons(b, c)) = S(len(a ++ c))
after     len(rev(t) ++ nil) != len(rev(t))

This is theory exploration (Claessen et al., CADE 2013), but only of the terms that a goal has.
"""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from slsolver.analysis.fitting.synthesis import Enumeration
from slsolver.analysis.running import some_value
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import FITTED_TERMS, FITTING_TESTS, MAX_PATTERN_VARIABLES, MAX_RIVALS
from slsolver.prove.analysis import Analysis
from slsolver.prove.goals import Goal, Stage
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.values.generalise import by_lemma
from slsolver.prove.values.simplify import simplest, with_facts
from slsolver.prove.values.workbench import (
    Facts,
    Workbench,
    facts_of,
    is_call,
    outline,
    parts,
    size,
    workbench,
)
from slsolver.pure.conversion import Abstraction
from slsolver.pure.theories.theory import FALSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.terms.expressions import ClosedFunction

Path = tuple[int, ...]  # of arguments, from a call down to the last part that its pattern keeps


def by_equation(attempt: Attempt) -> Iterator[Move]:
    """Those that leave the smallest goal go first."""
    goal, bench, facts = attempt.goal, workbench(attempt.goal), facts_of(attempt.goal)
    functions = tuple(goal.analysis.functions(goal.sequent))
    found = []
    for call in filter(is_call, parts(facts)):
        for path in _paths(call):
            values: dict[Var, Expression] = {}
            pattern = _pattern(call, path, values, bench)
            for other in goal.analysis.derived(_equal_terms, pattern, functions):
                new = bench.terms.instance(other, values)
                after = [bench.terms.replaced(fact, {call: new}) for fact in facts]
                left = simplest(after, bench, goal.analysis.solver)
                found.append((sum(map(size, left)), size(pattern), pattern, other, values, after))
    for *_, pattern, other, values, after in sorted(found, key=lambda each: each[:2]):
        differ = bench.normal([relation("distinct", pattern, other)])
        if FALSE not in differ and not bench.can_hold(differ, attempt.round.effort):
            lemma, rest = by_lemma(goal, differ, values)
            rest = with_facts(rest, bench.normal(after))
            rest.stage = goal.stage and Stage.SPLIT
            yield Move([lemma, rest], Risk.GUESS, cost=1, lemma=lemma)


def by_signs(attempt: Attempt) -> Iterator[Move]:
    """Where the arithmetic would be absurd if no call were negative, as no size is."""
    goal, bench, facts = attempt.goal, workbench(attempt.goal), facts_of(attempt.goal)
    bounds = [fact for fact in facts if fact.op == "<="]
    calls = [term for term in parts(bounds) if is_call(term) and term.sort is INT]
    claims = {call.value: bench.normal([_is_negative(call.value)]) for call in calls}
    calls = [call for call in calls if not bench.can_hold(claims[call.value], 0)]
    signs = bench.normal(relation("<=", numeral(0), call) for call in calls)
    is_itself = any(outline(claim) == outline(facts) for claim in claims.values())
    if not calls or is_itself or not _is_absurd([*bounds, *signs], goal):
        return
    lemmas, rest = [], goal
    for call in calls:
        values = dict(zip(call.value.params, call.args, strict=True))
        lemma, rest = by_lemma(rest, claims[call.value], values)
        lemmas.append(lemma)
    yield Move([*lemmas, rest], Risk.LIKELY, cost=1)


def _is_negative(function: ClosedFunction) -> Expression:
    return relation("<", Apply("call", function.params, INT, function), numeral(0))


def _is_absurd(bounds: Facts, goal: Goal) -> bool:
    """With each call taken for a variable."""
    return goal.analysis.solver.guide.context(Abstraction().formulas(bounds)).refuted()


def _paths(call: Expression) -> Iterator[Path]:
    """To a compound argument, and to a constructor inside one that is a call."""
    compound = [place for place, arg in enumerate(call.args) if not isinstance(arg, Var)]
    if compound:
        yield ()
    for place in compound:
        yield (place,)
        inner = call.args[place].args if is_call(call.args[place]) else ()
        yield from ((place, at) for at, arg in enumerate(inner) if arg.op == "construct")


def _pattern(
    term: Expression, path: Path | None, values: dict[Var, Expression], bench: Workbench
) -> Expression:
    """The term along the path, with standard variables for all else. `values` gains those."""
    if path is None:
        number = sum(variable.sort is term.sort for variable in values)
        values[variable := bench.terms.variable(("pattern", number), term.sort)] = term
        return variable
    args = [
        _pattern(arg, path[1:] if path[:1] == (place,) else None, values, bench)
        for place, arg in enumerate(term.args)
    ]
    return Apply(term.op, tuple(args), term.sort, term.value)


def _equal_terms(
    analysis: Analysis, pattern: Expression, functions: tuple[ClosedFunction, ...]
) -> list[Expression]:
    """The smallest that agree with it on the tests, and do not have it as a part."""
    bench = analysis.derived(Workbench)
    if (
        len(pattern.variables) > MAX_PATTERN_VARIABLES
        or bench.terms.instance(pattern, {}) is not pattern
    ):
        return []
    variables = tuple(sorted(pattern.variables, key=lambda variable: variable.rank))
    tests, enumeration = analysis.derived(_enumeration, variables, functions)
    run = bench.interpreter.program(pattern, variables)
    targets = [run([test[v] for v in variables]) for test in tests]
    others = enumeration.agreeing(pattern.sort, targets, size(pattern) + 2)
    normal = [bench.terms.instance(other, {}) for other in others]
    return [o for o, n in zip(others, normal, strict=True) if pattern not in parts([n])][
        :MAX_RIVALS
    ]


def _enumeration(
    analysis: Analysis, variables: tuple[Var, ...], functions: tuple[ClosedFunction, ...]
) -> tuple[list[dict[Var, Any]], Enumeration]:
    random, interpreter = Random(0), analysis.derived(Workbench).interpreter
    tests = [
        {v: some_value(v.sort, random.choice((0, 1, 2, 2, 3)), random) for v in variables}
        for _ in range(FITTING_TESTS)
    ]
    return tests, Enumeration(variables, tests, functions, interpreter.operator, FITTED_TERMS)
