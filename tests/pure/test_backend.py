import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from time import monotonic

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.terms.formulas import (
    FALSE,
    TRUE,
    UNALLOCATED,
    Owner,
    Quantified,
    conjunction,
    disjunction,
    equal,
    exists,
    holds,
    junction,
    linear,
)
from slsolver.kernel.terms.symbols import INT, Sort, Var
from slsolver.logic.budget import Budget, OutOfSteps, OutOfTime
from slsolver.logic.turns import Lending
from slsolver.pure import queries as backend_module
from slsolver.pure.backend import BackendMissing, require
from slsolver.pure.solver import PureSolver
from slsolver.runtime.options import BACKENDS

LOC, OTHER = Sort("Loc"), Sort("Other")
x, y, z = (Var(name, LOC) for name in "xyz")
i, j, k = (Var(name, INT) for name in "ijk")


class Backend:
    def __init__(self, name):
        self.name, self.solver = name, PureSolver(name, "backend")

    def check(self, formulas, budget):
        with self.solver.charging(budget):
            return self.solver.theories.decide_linear(formulas)


@pytest.fixture(scope="module", params=BACKENDS)
def backend(request):
    pytest.importorskip(request.param)
    return Backend(request.param)


def forall(bound, body):
    return Quantified(False, tuple(bound), body)


def between(variable, low, high):
    return conjunction(
        [linear([(variable, -1)], low, "<="), linear([(variable, 1)], -high, "<=")],
    )


def even(variable, holds=True):
    return linear([(variable, 1)], 0, "=" if holds else "!=", 2)


TWICE = linear([(i, 1), (j, -2)], 0, "=")
CASES = {
    "nothing": ([], True),
    "true": ([TRUE], True),
    "false": ([FALSE], False),
    "transitivity": ([equal(x, y), equal(y, z), equal(x, z, False)], False),
    "no integer between": ([linear([(i, 2), (j, 4), (k, 1)], 1, "="), even(k)], False),
    "a negative even number": ([even(i), between(i, -2, -1)], True),
    "odd and even": ([even(i, False), TWICE], False),
    "nil is in no part": ([Owner(LOC.nil, ~UNALLOCATED)], False),
    "an alias of nil is in no part": ([equal(x, LOC.nil), Owner(x, 0b110)], False),
    "an empty mask": ([Owner(x, 0)], False),
    "disjoint masks differ": ([Owner(x, 0b010), Owner(y, 0b100), equal(x, y)], False),
    "overlapping masks may alias": ([Owner(x, 0b110), Owner(y, ~0b011), equal(x, y)], True),
    "a bit that no mask names": ([Owner(x, ~0b0111), Owner(x, ~0b1000)], True),
    "sorts have their own owners": ([Owner(x, 2), Owner(Var("w", OTHER), 4)], True),
    "the nil of Int is any integer": ([linear([(INT.nil, 1)], -7, "=")], True),
    "even by a witness": ([exists([j], TWICE).negate(), even(i)], False),
    "odd for want of one": ([exists([j], TWICE).negate()], True),
    "a modulus under a binder": ([forall([i], disjunction([even(i), equal(i, j)]))], False),
    "a declared sort is infinite": ([forall([x], disjunction([equal(x, y), equal(x, z)]))], False),
    "a binder shadows": ([between(i, 0, 0), exists([i], between(i, 1, 1))], True),
    "owners beside a binder": ([Owner(x, 2), exists([j], TWICE).negate(), even(i)], False),
    "owners beside a binder, satisfiable": ([Owner(x, 2), exists([j], TWICE).negate()], True),
    "an owner under a binder": ([forall([x], Owner(x, 2))], False),
}


@pytest.mark.parametrize("name", CASES)
def test_verdict(backend, name):
    formulas, satisfiable = CASES[name]
    answer = backend.check(formulas, Budget())
    assert isinstance(answer, dict) if satisfiable else answer is False


def test_values_are_exact_and_nil_is_zero(backend):
    huge = 10**30 + 1
    answer = backend.check([between(i, -huge, -huge), equal(x, LOC.nil)], Budget())
    assert answer == {i: -huge, x: 0, LOC.nil: 0}


ATOMS = st.builds(
    lambda a, b, c, shape: linear([(i, a), (j, b)], c, *shape),
    *[st.integers(-3, 3)] * 3,
    st.sampled_from([("<=", 0), ("=", 0), ("!=", 0), ("=", 2), ("!=", 3)]),
)
FORMULAS = st.recursive(
    ATOMS, lambda parts: st.builds(junction, st.booleans(), st.lists(parts, max_size=3))
)
RANGE = range(-3, 4)


@settings(max_examples=60)
@given(FORMULAS)
def test_agrees_with_enumeration(backend, formula):
    answer = backend.check([formula, between(i, -3, 3), between(j, -3, 3)], Budget())
    if any(holds(formula, {i: a, j: b}) for a, b in itertools.product(RANGE, RANGE)):
        assert holds(formula, answer)
    else:
        assert answer is False


@settings(max_examples=25)
@given(FORMULAS)
def test_universal_agrees_with_enumeration(backend, formula):
    always = forall([j], disjunction([between(j, -3, 3).negate(), formula]))
    answer = backend.check([always, between(i, -3, 3)], Budget())
    witnesses = [a for a in RANGE if all(holds(formula, {i: a, j: b}) for b in RANGE)]
    assert answer[i] in witnesses if witnesses else answer is False


def pigeons(holes):
    birds = [Var("bird", INT) for _ in range(holes + 1)]
    apart = [equal(a, b, False) for a, b in itertools.combinations(birds, 2)]
    return [between(bird, 1, holes) for bird in birds] + apart


def test_steps_stop_a_hard_query_and_the_solver_survives(backend):
    with pytest.raises(OutOfSteps):
        backend.check(pigeons(14), Budget(300))
    assert backend.check(pigeons(2), Budget()) is False
    assert backend.check(pigeons(2)[1:], Budget())


def test_giving_up_is_not_unsat(backend, monkeypatch):
    monkeypatch.setattr(backend.solver, "query_steps", 300)
    assert backend.check(pigeons(14), Budget()) is None


def test_the_deadline_stops_a_hard_query(backend, monkeypatch):
    monkeypatch.setattr(backend.solver, "query_steps", float("inf"))
    with pytest.raises(OutOfTime):
        backend.check(pigeons(14), Budget(deadline=monotonic() + 0.2))


def test_work_repeats_exactly(backend):
    formulas, first, second = pigeons(4), Budget(), Budget()
    Backend(backend.name).check(formulas, first)
    Backend(backend.name).check(formulas, second)
    assert first.spent == second.spent > 1


def test_the_solver_is_renewed(backend, monkeypatch):
    monkeypatch.setattr(backend_module, "QUERIES_PER_SOLVER", 2)
    for _ in range(4):
        assert backend.check([Owner(x, 2), equal(x, LOC.nil)], Budget()) is False


def test_the_global_environment_is_untouched(backend):
    from pysmt.environment import get_env

    def kept():
        return len(get_env().formula_manager.formulae), len(get_env().stc.memoization)

    before = kept()
    assert backend.check([Owner(x, 2), exists([j], TWICE), even(k)], Budget())
    assert kept() == before


def test_a_missing_back_end_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvc5", None)
    with pytest.raises(BackendMissing, match=r"slsolver\[cvc5\]"):
        Backend("cvc5").check([TRUE], Budget())


@pytest.mark.parametrize(("version", "is_refused"), [("1.3.2", True), ("1.10.0.dev1", False)])
def test_an_old_cvc5_is_refused(version, is_refused, tmp_path, monkeypatch):
    (tmp_path / "cvc5.py").touch()
    (tmp_path / f"cvc5-{version}.dist-info").mkdir()
    (tmp_path / f"cvc5-{version}.dist-info/METADATA").write_text(f"Name: cvc5\nVersion: {version}")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(BackendMissing, match="too old") if is_refused else nullcontext():
        require("cvc5")


def queries(name):
    """One for each kind of solver that is opened."""
    is_gap = conjunction([linear([(i, 1), (k, -1)], 1, "<="), linear([(k, 1), (j, -1)], 1, "<=")])
    no_gap = forall([k], is_gap.negate())
    solver, far = Backend(name), linear([(i, 1), (j, -1)], 2, "<=")
    found = solver.check([between(i, 3, 3), Owner(x, 2), equal(x, y)], Budget())
    return found[i], solver.check([no_gap, far], Budget())


def test_no_global_state_is_used(backend, monkeypatch):
    def forbidden():
        raise AssertionError("this is shared between threads")

    queries(backend.name)
    monkeypatch.setattr("pysmt.environment.get_env", forbidden)
    monkeypatch.setattr("z3.z3.main_ctx", forbidden)
    assert queries(backend.name) == (3, False)


def test_each_thread_may_have_a_solver(backend):
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(queries, [backend.name] * 16)) == {(3, False)}


def test_nothing_is_imported_before_the_first_query():
    program = "import sys, slsolver.pure.queries as b; b.Backend('z3', None); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "slsolver.pure.backend" in loaded
    assert not {"pysmt", "z3", "cvc5"} & set(loaded)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_bound_variable_with_a_factor_may_stand_anywhere(order):
    pages, a, b, c, d, e, f = (Var(name, INT) for name in "pabcdef")
    body = conjunction(
        linear(terms, constant, "<=")
        for terms, constant in [
            ([(k, -1)], 1),
            ([(f, 1), (k, -40), (j, 1)], 40),
            ([(e, 1), (f, -1), (j, -1), (i, 1)], 0),
            ([(i, -1)], 0),
            ([(j, -1)], 0),
            ([(j, -1), (i, 1)], 0),
            ([(pages, -40), (b, 1), (d, 1), (k, 40), (j, -1)], 0),
            ([(a, 1), (b, -1), (c, 1), (d, -1), (j, 1), (i, -1)], 0),
        ]
    )
    given = [linear([(v, -1)], 0, "<=") for v in (a, c, e, f)]
    given += [linear([(low, 1), (high, -1)], 0, "<=") for low, high in [(a, b), (c, d)]]
    given += [linear([(pages, -40), (b, 1), (d, 1), (f, 1)], 40, "<=")]
    given += [linear([(a, 1), (b, -1), (c, 1), (d, -1), (e, 1), (f, -1)], 0, "<=")]
    given += [Owner(x, UNALLOCATED)]  # a function, for the back end
    claim = exists([(k, j, i)[at] for at in order], body)
    assert Backend("z3").check([*given, claim.negate()], Budget(5_000)) is False


@pytest.mark.parametrize("is_contradictory", [False, True])
def test_a_query_gets_its_own_answer_if_its_budget_lends_a_turn_to_another(is_contradictory):
    solver, n = PureSolver(pure="backend"), Var("n", INT)
    satisfiable = [linear([(n, 1)], 0, "<=")]
    contradictory = [*satisfiable, linear([(n, -1)], 1, "<=")]
    ours, theirs = (contradictory, satisfiable)[:: 1 if is_contradictory else -1]

    def lend(_spent):
        with solver.charging(Budget()):
            assert solver.context(theirs).refuted() is not is_contradictory

    with solver.charging(Lending(Budget(), 1, lend)):
        assert solver.context(ours).refuted() is is_contradictory
