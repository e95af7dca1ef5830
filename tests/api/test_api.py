import json
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import slsolver
from slsolver import Builder, Element, InputError, Solver, apply
from tests.support.scripts import EXAMPLES, JOIN, LISTS, pigeonhole

DATA = "data cell { cell next; int key; };"


def lists(acyclic):
    b = Builder()
    loc = b.sort("Loc")
    node = b.record("node", next=loc)
    b.heap({loc: "node"})

    def body(ls, x, y):
        step = b.exists([loc], lambda u: b.sep(b.pto(x, node(u)), ls(u, y)))
        return (x == y) & b.emp | (step & (x != y) if acyclic else step)

    ls = b.predicate("ls", [loc, loc], body)
    x, y, z = (b.constant(name, loc) for name in "xyz")
    return b.entailment(b.sep(ls(x, y), ls(y, z)), ls(x, z))


def test_a_valid_entailment_has_a_proof():
    result = Solver().check(slsolver.read(EXAMPLES / "tmp_entails_ls.smt2"))
    assert (result.verdict, result.certified, result.model) == ("unsat", True, None)
    assert result.proof is not None
    assert "tmp(x)" in result.explain()
    assert "version" in json.loads(result.certificate())
    assert result.dot().startswith("digraph")


def test_a_model_is_plain_data():
    problem = slsolver.parse_entailment("x->cell{nil, n} & n < 0 & n > -2 |- emp", DATA)
    model = Solver().check(problem).model
    ((sort, nil),) = model.nil.items()
    assert nil == Element(sort, nil.number)
    assert model.values["n"] == -1
    assert list(model.heap) == [model.values["x"]]
    assert model.heap[model.values["x"]].fields == {"next": nil, "key": -1}


def test_unknown_has_a_reason_and_no_evidence():
    result = Solver(timeout=0.2).check(slsolver.parse(pigeonhole(20) + "(check-sat)"))
    assert (result.verdict, result.reason, result.certified) == ("unknown", "timeout", False)
    with pytest.raises(ValueError, match="no proof or model"):
        result.certificate()


def test_two_solvers_do_not_disturb_each_other():
    def ask(acyclic):
        with Solver() as solver:
            problem = lists(acyclic)
            return {solver.check(problem).verdict for _ in range(10)}

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(ask, [True, False])) == [{"sat"}, {"unsat"}]
    starved, free, problem = Solver(steps=1), Solver(), lists(False)
    verdicts = [each.check(problem).verdict for each in (starved, free, starved)]
    assert verdicts == ["unknown", "unsat", "unknown"]


def test_arithmetic_and_other_operators():
    b = Builder("(declare-const p Bool)")
    i = b.constant("an int", "Int")
    facts = [i + 1 > -3, i - 1 < -3, i >= -9, i <= 0, ~apply("p"), apply("*", 2, i) != 0]
    assert Solver().check(b.problem(*facts)).model.values == {"p": False, "an int": -3}
    assert Solver().check(b.problem(False)).verdict == "unsat"


def test_mistakes():
    b = Builder(LISTS)
    with pytest.raises(InputError, match="<builder>: sort mismatch: expected Loc, but '1' is Int"):
        b.problem(apply("x") == 1)
    with pytest.raises(TypeError, match="no truth value"):
        b.problem(b.emp and b.emp)
    with pytest.raises(InputError, match="cannot spell"):
        b.sort("a|b")
    with pytest.raises(TypeError, match="expected a Problem"):
        Solver().check(LISTS + JOIN)
    with pytest.raises(ValueError, match="positive"):
        Solver(timeout=-1)
    with pytest.raises(ValueError, match="back end"):
        Solver(backend="mine")


def test_every_public_name_loads():
    assert [getattr(slsolver, name).__name__ for name in slsolver.__all__] == slsolver.__all__


def test_numbers_stand_on_either_side_of_an_operator():
    b = Builder()
    n = b.constant("n", "Int")
    problem = b.problem(True & (1 + 2 * n == 10 - -n * 5), False | (sum([n, n]) < 0))
    assert Solver().check(problem).model.values == {"n": -3}


def test_a_builder_starts_from_a_whole_script():
    b = Builder(f"(set-info :status sat)(set-option :a 1){LISTS}(check-sat)(exit)(assert false)")
    assert Solver().check(b.problem()).verdict == "sat"


def test_a_model_may_have_numbers_that_python_would_not_print():
    b, usual = Builder(), sys.get_int_max_str_digits()
    m, n = b.constant("m", "Int"), b.constant("n", "Int")
    result = Solver().check(b.problem(m == 10**3000, n == 10**3000 * m))
    assert f"n = 1{'0' * 6000}\n" in result.explain()
    assert "0" * 6000 in result.certificate()
    assert sys.get_int_max_str_digits() == usual
    with pytest.raises(InputError, match="4,000 digits"):
        b.problem(n == 10**5000)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: slsolver.parse(EXAMPLES / "lasso.smt2"), "takes a path"),
        (lambda: slsolver.parse_entailment("emp |- emp", None), "expected a str"),
        (lambda: Builder().exists("Int", lambda n: n > 0), "a list of sorts"),
        (lambda: Builder().constant("n", int), "expected a name"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(call, complaint):
    with pytest.raises(TypeError, match=complaint):
        call()


@pytest.mark.parametrize("names", [("x'", "|x'|"), ("|é|", "é")])
def test_no_two_constants_have_one_name(names):
    with pytest.raises(InputError, match="already declared"):
        slsolver.parse("".join(f"(declare-const {name} Int)" for name in names) + "(check-sat)")


@pytest.mark.parametrize("body", [lambda f, n: 1 // 0, lambda f, n: f(n) > 0, lambda f, n: None])
def test_a_definition_that_fails_leaves_no_function(body):
    b = Builder()
    with pytest.raises((ZeroDivisionError, InputError, TypeError)):
        b.function("f", ["Int"], "Int", body)
    with pytest.raises(InputError, match="undeclared symbol 'f'"):
        b.problem(apply("f", 1) == 3)
    f = b.function("f", ["Int"], "Int", lambda f, n: n + 1)
    assert Solver().check(b.problem(f(1) == 3)).verdict == "unsat"


def test_a_bound_variable_captures_nothing():
    b, other = Builder(), Builder()
    declared_inside = b.exists(["Int"], lambda n: n != b.constant("v!1", "Int"))
    declared_later = b.exists(["Int"], lambda n: n != apply("v!2"))
    b.constant("v!2", "Int")
    nested = other.exists(["Int"], lambda m: Builder().exists(["Int"], lambda n: m != n))
    assert Solver().check(b.problem(declared_inside, declared_later, nested)).verdict == "sat"
