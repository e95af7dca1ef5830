"""The steps on a goal about values that never lose a proof.

before   x = cons(h, t) & le(h, y) & ins(y, x) != cons(h, ins(y, t))
after    false

The functions are run as far as they go, and each fact rewrites the others.
"""

from __future__ import annotations

from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression
from slsolver.kernel.terms.symbols import BOOL, INT, Var
from slsolver.kernel.value_rules import about_values
from slsolver.logic.parameters import MAX_PASSES
from slsolver.prove.values.workbench import Facts, is_call, parts, size, workbench
from slsolver.pure.conversion import Abstraction
from slsolver.pure.theories.functions import blocker, unfolded
from slsolver.pure.theories.quantifiers import forced
from slsolver.pure.theories.theory import FALSE, TRUE, args_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from slsolver.prove.goals import Goal
    from slsolver.prove.values.workbench import Workbench
    from slsolver.pure.solver import PureSolver


def simplify(goal: Goal) -> Goal | None:
    """The goal that is left, or None if the proof is complete."""
    facts = [expression_of(formula) for formula in goal.left.pure]
    for facts in passes(facts, workbench(goal), goal.analysis.solver):  # noqa: B020
        if FALSE in facts:
            break
        goal = with_facts(goal, facts)
    if FALSE in facts or (any(map(_needs_theory, parts(facts))) and goal.context.refuted()):
        goal.close()
        return None
    return goal


def with_facts(goal: Goal, facts: Facts) -> Goal:
    """They must follow from its own."""
    pure = about_values(facts).left.pure
    return goal if pure == goal.left.pure else goal.then(Weaken({}, pure))


def simplest(facts: Facts, bench: Workbench, solver: PureSolver) -> Facts:
    *_, last = passes(facts, bench, solver)
    return last


def passes(facts: Facts, bench: Workbench, solver: PureSolver) -> Iterator[Facts]:
    """Each follows from the last by so little that the pure solver will see it."""
    yield (facts := bench.normal(facts))
    for _ in range(MAX_PASSES):
        solver.budget.spend(len(facts))
        simpler = _substituted(facts, bench) or _rewritten(facts, bench)
        if (simpler := simpler or _by_arithmetic(facts, bench, solver)) is None:
            return
        yield (facts := bench.normal(simpler))


def _needs_theory(term: Expression) -> bool:
    is_plain = term.sort is BOOL or term.sort.constructors or not term.sort.is_data
    return term.op in BINDERS or not (is_plain or term.op in ("var", "call", "array.select"))


def _substituted(facts: Facts, bench: Workbench) -> Facts | None:
    """Without a variable that an equation defines. An older one stays, as it may be traced."""
    for fact in [fact for fact in facts if fact.op == "="]:
        for variable in sorted(fact.variables, key=lambda v: -v.rank):
            is_plain = variable in fact.args or variable.sort is fact.args[0].sort is INT
            if is_plain and not variable.is_nil and (value := forced(fact, variable, bench.terms)):
                return [bench.terms.instance(each, {variable: value}) for each in facts]
    return None


def _rewritten(facts: Facts, bench: Workbench) -> Facts | None:
    found = list(facts)
    for index in range(len(found)):
        old, new = rule_of(found[index], bench)
        for other in range(len(found)):
            if other != index:
                found[other] = bench.terms.replaced(found[other], {old: new})
    return None if found == facts else found


def rule_of(fact: Expression, bench: Workbench) -> tuple[Expression, Expression]:
    """A term that the fact makes simpler, and what that becomes."""
    if fact.op == "is" and not fact.value.fields:
        return fact.args[0], Apply("construct", (), fact.value.sort, fact.value)
    if fact.op == "=":
        calls = (
            [t for t in parts(fact.args) if t.op == "call"]
            if fact.args[0].sort is INT
            else fact.args
        )
        for old in sorted(calls, key=lambda term: (-size(term), bench.terms.rank(term))):
            if old.op == "call" and (new := solved_for(fact, old, bench)) is not None:
                return old, new
    return next(((atom, FALSE) for atom in args_of(fact, "not")), (fact, TRUE))


def solved_for(equation: Expression, term: Expression, bench: Workbench) -> Expression | None:
    """What the equation says that the term is, if that is without the term."""
    name = Var("t", term.sort)
    named = bench.terms.replaced(equation, {term: name})
    is_plain = name in named.args or term.sort is equation.args[0].sort is INT
    return forced(named, name, bench.terms) if is_plain else None


def _by_arithmetic(facts: Facts, bench: Workbench, solver: PureSolver) -> Facts | None:
    """With the comparisons that the linear facts decide, and the calls that waited for those."""
    terms = bench.terms
    waiting = {t: test for t in parts(facts) if is_call(t) and (test := _test_of(t, bench))}
    tests = dict.fromkeys([*_inner_comparisons(facts), *waiting.values()])
    if not tests:
        return None
    if (truths := _decided(tests, facts, bench, solver)) is None:
        return [FALSE]
    ready = [call for call in waiting if waiting[call] in truths]
    bodies: dict[Expression, Expression] = {
        call: terms.replaced(unfolded(call, terms), truths) for call in ready
    }
    found = [terms.replaced(f, bodies if f in truths else bodies | truths) for f in facts]
    return None if found == facts else found


def _decided(
    tests: Iterable[Expression], facts: Facts, bench: Workbench, solver: PureSolver
) -> dict[Expression, Expression] | None:
    """The truth of each test that the facts decide, and that of its negation. None if both hold."""
    abstraction, negation = Abstraction(), bench.terms.negation
    context = solver.guide.context(abstraction.formulas([f for f in facts if f.op != "or"]))
    truths: dict[Expression, Expression] = {}
    for test in tests:
        for truth, claim in ((TRUE, test), (FALSE, negation(test))):
            if claim in facts or context.implies(abstraction.formula(claim)):
                if truths.get(test, truth) is not truth:
                    return None
                truths |= {test: truth, negation(test): negation(truth)}
    return truths


def _test_of(call: Apply, bench: Workbench) -> Expression | None:
    found = blocker(call, bench.terms)
    return found if found and found is not call and found.sort is BOOL else None


def _inner_comparisons(facts: Facts) -> list[Expression]:
    atoms = [(args_of(fact, "not") or [fact])[0] for fact in facts]
    inner = parts(arg for atom in atoms for arg in atom.args)
    return [term for term in inner if term.op in ("<=", "=") and term.args[0].sort is INT]
