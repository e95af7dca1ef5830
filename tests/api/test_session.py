"""A session in Python: the stack, limits, lemmas, and frames as objects."""

import pickle
import threading
from fractions import Fraction

import pytest
from pysmt import shortcuts, typing

import slsolver
from slsolver import apply
from tests.support.scripts import LISTS, pigeonhole

x, y, z = map(apply, "xyz")
NIL = apply("sep.nil", sort="Loc")


def ls(*ends):
    return apply("ls", *ends)


@pytest.fixture(scope="module")
def shared():
    with slsolver.Session(LISTS, timeout=60) as session:
        yield session


@pytest.fixture
def session(shared):
    shared.push()
    yield shared
    shared.pop()


def test_pop_takes_back_assertions_and_declarations(session):
    session.add(session.sep(ls(x, y), ls(y, NIL)))
    session.push()
    session.add(~ls(x, NIL), session.constant("n", "Int") > 0)
    assert session.check().verdict == "unsat"
    session.pop()
    assert (session.check().verdict, session.check(~ls(x, NIL)).verdict) == ("sat", "unsat")
    with pytest.raises(slsolver.InputError, match="undeclared symbol 'n'"):
        session.add(x != x, apply("n") > 0)
    with pickle.loads(pickle.dumps(session)) as copy:
        assert (copy.check().verdict, copy.check(~ls(x, NIL)).verdict) == ("sat", "unsat")


def test_a_call_can_be_limited_or_cancelled():
    with slsolver.Session(pigeonhole(14)) as session:
        assert session.check(timeout=0.1).reason == "timeout"
        results = []
        thread = threading.Thread(target=lambda: results.append(session.check()))
        thread.start()
        while thread.is_alive():
            session.cancel()
            thread.join(0.05)
        assert (results[0].verdict, results[0].reason) == ("unknown", "cancelled")
        session.cancel()  # with no call under way, it does nothing
        assert session.check(False).verdict == "unsat"


def test_a_frame_is_used_in_the_next_query(session):
    session.push()
    session.add(ls(x, NIL) & (x != NIL))
    inference = session.frame(session.pto(x, apply("node", z)), [z])
    session.pop()
    assert inference.is_exact
    assert inference.missing is None
    assert ls(z, apply("nil", sort="Loc")) in set(inference.frame.operands)
    rest = inference.frame.substitute({z: y})
    assert (
        session.check(session.sep(rest, session.pto(x, apply("node", y))), ~ls(x, NIL)).verdict
        == "unsat"
    )


def test_a_missing_part_is_an_expression(session):
    session.add(session.pto(x, apply("node", y)))
    inference = session.biabduct(ls(x, NIL))
    assert (inference.missing.operator, inference.missing.operands[0]) == ("ls", y)


def test_a_frame_that_forgets_the_cells_order_is_not_exact(session):
    session.add(session.sep(session.pto(x, apply("node", y)), session.pto(y, apply("node", NIL))))
    assert session.frame(ls(x, NIL)).is_exact is False


def test_substitution_captures_nothing(session):
    claim = session.exists(["Loc"], lambda u: u != x)
    [(bound, sort)] = claim.variables.items()
    [(renamed, _)] = (moved := claim.substitute({x: bound, bound: y})).variables.items()
    assert (sort, repr(moved.operands[0])) == ("Loc", f"(distinct {renamed} {bound})")
    assert repr(renamed) != repr(bound)


def test_a_false_lemma_is_an_error_and_is_not_kept(session):
    with pytest.raises(slsolver.InputError, match="the lemma back is refuted"):
        session.lemma("back", ["Loc", "Loc"], lambda a, b: (ls(a, b), ls(b, a)))
    assert session.check(ls(x, y), ~ls(y, x)).verdict == "sat"
    session.lemma("back", ["Loc"], lambda a: (session.sep(ls(a, a), ls(a, a)), ls(a, a)))


def test_pysmt_formulas_go_in_and_constants_come_out(session):
    n, r = shortcuts.Symbol("n", typing.INT), shortcuts.Symbol("a real", typing.REAL)
    table = shortcuts.Symbol("table", typing.ArrayType(typing.INT, typing.BVType(4)))
    formula = shortcuts.And(
        shortcuts.LT(n, shortcuts.Int(-3)),
        shortcuts.Equals(r, shortcuts.Real(Fraction(-1, 3))),
        shortcuts.Equals(shortcuts.Select(table, n), shortcuts.BV(9, 4)),
    )
    session.add(ls(x, y) & formula)
    values = session.check().model.to_pysmt()
    assert values.keys() == {n, r, table}
    assert formula.substitute(values).simplify().is_true()
    assert session.check(shortcuts.GE(n, shortcuts.Int(0))).verdict == "unsat"
