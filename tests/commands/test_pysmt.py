"""pySMT drives slsolver as it would any external solver."""

import pytest
from pysmt.environment import get_env
from pysmt.logics import QF_UFLIA
from pysmt.shortcuts import GT, LT, And, Equals, Int, Not, Plus, Symbol, Type
from pysmt.smtlib.solver import SmtLibSolver
from pysmt.typing import BOOL, INT

from tests.support.scripts import ROOT, SLSOLVER


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.chdir(ROOT)
    with SmtLibSolver(SLSOLVER, get_env(), QF_UFLIA) as driven:
        yield driven
    driven.solver.wait()


def test_assert_push_pop_solve_and_values(solver):
    i, j, flag = Symbol("i", INT), Symbol("j", INT), Symbol("a flag", BOOL)
    solver.add_assertion(And(Equals(Plus(i, j), Int(-3)), GT(i, Int(4)), Not(flag)))
    assert solver.solve()
    solver.push()
    solver.add_assertion(And(GT(j, Symbol("k", INT)), GT(Symbol("k", INT), Int(0))))
    assert not solver.solve()
    solver.pop()
    solver.add_assertion(LT(i, Int(6)))
    assert solver.solve()
    model = solver.get_model()
    assert [model.get_py_value(each) for each in (i, j, flag)] == [5, -8, False]
    assert solver.solver_stdout.readline() == "\n"  # pySMT stops reading at the parenthesis
    assert not solver.is_sat(GT(j, Int(0)))


def test_declared_sorts(solver):
    a, b, c = (Symbol(name, Type("Thing")) for name in ("a", "b", "c"))
    solver.add_assertion(And(Equals(a, b), Equals(b, c)))
    assert solver.is_sat(Equals(a, c))
    assert solver.is_valid(Equals(c, a))
