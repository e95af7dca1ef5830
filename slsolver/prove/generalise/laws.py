"""Laws of the problem's recursive functions, such as that `append` is associative.

They are conjectured from tests, as in QuickSpec and HipSpec (Claessen et al., CADE 2013). Those
that an induction on a value proves, perhaps from earlier ones, join the goal's left side.
"""

from __future__ import annotations

from random import Random

from slsolver.analysis.fitting.synthesis import Enumeration
from slsolver.kernel.rules import ValueInduction, induction_cases
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, Expression, numeral, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var, is_recursive
from slsolver.kernel.terms.walks import with_definitions
from slsolver.logic.parameters import FIRST_LAW_TESTS, LAW_TESTS, MAX_LAWS, SIDE_STEPS
from slsolver.prove.goals import Goal
from slsolver.pure.theories.functions import inspected
from slsolver.pure.theories.theory import FALSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.analysis import Analysis
    from slsolver.pure.context import Context
    from slsolver.pure.theories.theory import NormalForms


def with_laws(goal: Goal, functions: list[ClosedFunction]) -> Goal:
    """The premise that has the laws, or else the goal itself."""
    for step in goal.analysis.derived(_proved_laws, *functions):
        if step.law not in goal.left.pure:
            goal = goal.then(step)
    return goal


def _proved_laws(analysis: Analysis, *functions: ClosedFunction) -> list[ValueInduction]:
    solver = analysis.solver
    pending = list(_conjectures(list(functions), solver.theories.terms))
    context = solver.context()
    steps: list[ValueInduction] = []
    with solver.charging(solver.budget, SIDE_STEPS):
        while pending:
            before = len(steps)
            for law in pending[:]:
                if (step := _induction_for(law, context)) is not None:
                    steps.append(step)
                    context = context.assume([step.law])
                    pending.remove(law)
            if len(steps) == before:
                break
    return steps


def _induction_for(law: Apply, context: Context) -> ValueInduction | None:
    for index, variable in enumerate(law.value):
        if _is_inspected(variable, law) and all(
            context.assume(hypotheses).implies(claim)
            for hypotheses, claim in induction_cases(law, variable)
        ):
            return ValueInduction(Constraint(law, True), index)
    return None


def _is_inspected(variable: Var, term: Expression) -> bool:
    if isinstance(term, Var) or not (variable.sort is INT or is_recursive(variable.sort)):
        return False
    places = inspected(term.value) if term.op == "call" and term.value.body is not None else []
    return any(term.args[place] is variable for place in places) or any(
        _is_inspected(variable, arg) for arg in term.args
    )


def _conjectures(functions: list[ClosedFunction], terms: NormalForms) -> Iterator[Apply]:
    """A function that is a term over earlier ones has no other law: it gets theirs."""
    basic: list[ClosedFunction] = []
    claims = []
    for function in functions:
        call = _on_variables(function)
        if function.sort is INT:
            claims.append(relation("<=", numeral(0), call))
        if (other := _equal_term(call, basic, terms)) is None:
            basic.append(function)
        else:
            claims.append(relation("=", call, other))
    for call in [call for each in basic for call in _left_sides(each, basic)][:MAX_LAWS]:
        own = _reached_among(basic, call)
        other = _equal_term(call, own, terms) or _equal_term(call, functions, terms)
        claims += _preservations(call) if other is None else [relation("=", call, other)]
    for claim in claims:
        law = Apply("forall", (claim,), BOOL, claim.variables)
        if is_well_sorted(law) and _counterexample(claim, terms) is None:
            yield law


def _reached_among(functions: list[ClosedFunction], call: Apply) -> list[ClosedFunction]:
    parts = with_definitions([call])
    reached = {part.value for part in parts if isinstance(part, Apply) and part.op == "call"}
    return [function for function in functions if function in reached]


def _left_sides(function: ClosedFunction, functions: list[ClosedFunction]) -> Iterator[Apply]:
    """The function on variables, with a constant or another call in the place of one."""
    plain = _on_variables(function)
    for index, param in enumerate(function.params):
        inner: list[Expression] = []
        if index in inspected(function) and param.sort is not INT:
            inner += [_on_variables(other) for other in functions if other.sort is param.sort]
        elif is_recursive(param.sort):
            constants = [each for each in param.sort.constructors if not each.fields]
            inner += [Apply("construct", (), param.sort, each) for each in constants]
        for arg in inner:
            args = (*plain.args[:index], arg, *plain.args[index + 1 :])
            yield Apply("call", args, function.sort, function)


def _on_variables(function: ClosedFunction) -> Apply:
    return Apply("call", tuple(p.fresh() for p in function.params), function.sort, function)


def _equal_term(
    call: Apply, functions: list[ClosedFunction], terms: NormalForms
) -> Expression | None:
    """One that passes every test. The enumeration gets only the tests that it has needed."""
    tests = _tests(call.variables, terms)[:FIRST_LAW_TESTS]
    while functions:
        enumeration = Enumeration(
            call.variables, tests, functions, terms, lambda term: _heads(term) == _heads(call)
        )
        other = enumeration.find([terms.instance(call, test) for test in tests])
        if other is None or (failed := _counterexample(relation("=", call, other), terms)) is None:
            return other
        tests.append(failed)
    return None


def _counterexample(claim: Apply, terms: NormalForms) -> dict[Var, Expression] | None:
    tests = _tests(claim.variables, terms)
    return next((test for test in tests if terms.instance(claim, test) == FALSE), None)


def _preservations(call: Apply) -> list[Apply]:
    """p(x) => p(g(x)), for a call p(g(x))."""
    found = []
    for index, inner in enumerate(call.args if call.sort is BOOL else ()):
        for variable in [v for v in inner.variables if v.sort is inner.sort and v is not inner]:
            args = (*call.args[:index], variable, *call.args[index + 1 :])
            found.append(
                relation("or", relation("not", Apply("call", args, BOOL, call.value)), call)
            )
    return found


def _heads(term: Apply) -> list[object]:
    """A law that keeps these would only permute variables, and simplify nothing."""
    return [term.value, *[arg.value if isinstance(arg, Apply) else None for arg in term.args]]


def _tests(variables: tuple[Var, ...], terms: NormalForms) -> list[dict[Var, Expression]]:
    """Values of mixed sizes. Their integers are small, so that some are equal and some in order."""
    random = Random(0)

    def value(sort: Sort, depth: int) -> Expression:
        if sort is INT:
            return numeral(random.randrange(-1, 4))
        if not sort.constructors or depth < -len(sort.constructors):
            return Var("any", sort)
        ends = [c for c in sort.constructors if not any(is_recursive(f) for _, f in c.fields)]
        goes_on = [each for each in sort.constructors if each not in ends]
        menu = (goes_on if depth > 0 else ends) or sort.constructors
        chosen = random.choice(menu)
        fields = [value(field, depth - random.choice((1, 1, 2))) for _, field in chosen.fields]
        return terms.make("construct", sort, *fields, value=chosen)

    return [
        {v: value(v.sort, random.choice((0, 1, 2, 3, 3))) for v in variables}
        for _ in range(LAW_TESTS)
    ]
