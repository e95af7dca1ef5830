"""Everything that the API returns can be pickled and copied, and then means the same."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import slsolver
from slsolver import Builder, InputError, Solver, apply
from tests.support.scripts import EXAMPLES, JOIN, LISTS

DATA = "data node { node next; }"
SCRIPTS = {
    "(declare-const p Bool)(declare-const n Int)(assert (and p (< 0 n)))": "sat",
    "(declare-const s (Set Int))(assert (set.member 1 (set.minus s (set.singleton 2))))": "sat",
    "(declare-const a (Array Int Bool))(assert (not (select (store a 1 true) 1)))": "unsat",
    "(declare-datatype P (par (T) ((p (it T)))))(assert (= (it (p 1)) (it (p 1))))": "sat",
    f"{LISTS}(assert (sep (ls x y) (pto y (node nil))))": "sat",
    LISTS + JOIN: "unsat",
}


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


each_way = pytest.mark.parametrize("copied", [pickled, copy.deepcopy, copy.copy])


@pytest.fixture(scope="module")
def solver():
    with Solver(steps=100_000) as solver:
        yield solver


def problems():
    return [slsolver.parse(script + "(check-sat)") for script in SCRIPTS]


@each_way
def test_a_problem(solver, copied):
    for problem, verdict in zip(problems(), SCRIPTS.values(), strict=True):
        checked = [solver.check(each).verdict for each in (copied(problem), problem)]
        assert checked == [verdict, verdict]


@each_way
@pytest.mark.parametrize("name", ["lasso.smt2", "wand.smt2", "tmp_entails_ls.smt2"])
def test_a_result(solver, copied, name):
    def contents(it):
        return it.verdict, it.model, it.proof is None, it.explain(), it.certificate(), it.dot()

    result = solver.check(slsolver.read(EXAMPLES / name))
    assert contents(result) == contents(copied(result))


@each_way
def test_a_model_with_its_functions(solver, copied):
    b = Builder()
    f = b.function("f", ["Int"], "(Set Int)")
    model = solver.check(b.problem(f(1) == b.collection("(Set Int)", 7))).model
    assert copied(model).functions["f"](1) == {7}


def test_a_frame_outlives_its_solver():
    with Solver() as solver:
        call = slsolver.parse_entailment("x->node{y} * y->node{nil} |- x->node{y}", DATA)
        inference = pickled(solver.frame(call))
    assert "y->node{nil}" in inference.infix


@each_way
def test_a_deep_expression(solver, copied):
    b = Builder()
    total = b.constant("n", "Int")
    for _ in range(1100):
        total += 1
    assert solver.check(b.problem(copied(total) == 1105)).model.values == {"n": 5}


@each_way
def test_a_builder_goes_on_alone(solver, copied):
    original = Builder(f"{LISTS}(assert (distinct x y))")
    b = copied(original)
    n, x, y = b.constant("n", "Int"), apply("x"), apply("y")
    assert solver.check(b.problem(apply("ls", x, y), n > 0)).verdict == "sat"
    assert solver.check(b.problem(x == y)).verdict == "unsat"
    with pytest.raises(InputError, match="undeclared symbol 'n'"):
        original.problem(n > 0)


def test_an_error():
    with pytest.raises(InputError) as raised:
        slsolver.parse("\n(assert nope)")
    assert str(pickled(raised.value)) == "<text>:2:9: undeclared symbol 'nope'"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of forking beside pytest's threads
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_pool_of_processes_takes_a_solver_that_is_in_use(solver, start):
    solver.check(problems()[0])
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        results = list(pool.map(solver.check, problems(), chunksize=len(SCRIPTS)))
    assert [result.verdict for result in results] == list(SCRIPTS.values())
    assert results[0].model.values["p"] is True
    assert solver.check(problems()[-1]).verdict == "unsat"
