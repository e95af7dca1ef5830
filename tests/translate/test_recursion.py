"""A recursive definition says no more in a sequent than it does in the script."""

import json
import sys

import pytest

import slsolver
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.terms.formulas import definitions_in
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.kernel.verify import verify
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.translate.problem import Translator

STRIDES = """(declare-const stride Int) (assert (= stride 3))
(define-fun-rec strides ((n Int)) Int (ite (<= n 0) 0 (+ 1 (strides (- n stride)))))"""
HOPS = """(declare-sort Town 0) (declare-const home Town) (declare-fun road (Town) Town)
(define-fun-rec hops ((t Town)) Int (ite (= (road t) t) 0 (+ 1 (hops t))))"""
COUNT = """(declare-sort Item 0) (declare-const wanted Item) (declare-const other Item)
(declare-datatype Items ((none) (more (first Item) (rest Items))))
(define-fun-rec count ((l Items)) Int
  (ite ((_ is none) l) 0 (+ (ite (= (first l) wanted) 1 0) (count (rest l)))))"""
HEAP = "(declare-sort Loc 0) (declare-heap (Loc Int)) (declare-const x Loc) (declare-const y Loc)"
THIRDS = "(define-fun-rec thirds ((n Int)) Bool (or (= n 0) (thirds (- n 3))))"
GUARDED = "(define-fun-rec thirds ((n Int)) Bool (or (= n 0) (and (> n 0) (thirds (- n 3)))))"
OWNS = """(declare-fun code (Bool) Int)
(define-fun-rec owns ((a Loc)) Bool (or (exists ((v Int)) (pto a v)) (owns a)))"""


@pytest.fixture(autouse=True)
def _deep_stack():
    """As a worker has: a definition that does not terminate is unfolded 200 times."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(10_000)
    yield
    sys.setrecursionlimit(limit)


def verdict(script):
    result = Engine(Options(steps=1_000)).check(slsolver.parse(f"{script} (check-sat)"))
    assert "internal error" not in result.reason
    return result.verdict


SATISFIABLE = {
    "a constant at another value": f"""{STRIDES} (declare-const zero Int) (assert (= zero 0))
        (assert (= (strides 6) 2)) (assert (> (strides 1) zero))""",
    "a constant behind a call": """(declare-const k Int) (define-fun k2 () Int (* 2 k))
        (define-fun-rec f ((n Int)) Int (ite (= k2 0) (+ 1 (f n)) n))
        (assert (= k 1)) (assert (= (f 0) 0))""",
    "a finite sort": f"{HOPS} (assert (= (hops home) 0))",
    "an equation with many solutions": f"{THIRDS} (assert (thirds (- 1)))",
    "a circle of equations": """(define-funs-rec ((p () Bool) (q () Bool)) (q p)) (assert p)""",
    "a terminating caller of a circle": """(define-fun-rec p ((n Int)) Bool (p n))
        (define-fun-rec q ((n Int)) Bool (ite (<= n 0) (p n) (q (- n 1)))) (assert (q 2))""",
    "a circle that calls a terminating predicate": f"""{GUARDED}
        (define-fun-rec g ((n Int)) Bool (or (and (> n 0) (thirds n)) (g n))) (assert (g 0))""",
    "a spatial argument under sep": f"""{HEAP} (define-fun twice ((b Bool)) Bool (sep b b))
        (define-fun again ((b Bool)) Bool (twice b)) (assert (again (pto x 1)))""",
    "a spatial argument": f"{HEAP} (declare-fun g (Bool) Bool) (assert (g (pto x 1)))",
    "a spatial argument in a definition": f"""{HEAP} (declare-fun g (Bool) Bool)
        (define-fun-rec p () Bool (or (g sep.emp) p)) (assert p)""",
    "a predicate as a value": f"""{HEAP} {OWNS}
        (define-fun-rec coded ((a Loc)) Bool (or (pto a (code (owns x))) (and false (coded a))))
        (assert (sep (coded x) (coded y)))
        (assert (not (exists ((v Int)) (sep (pto x v) (pto y v)))))""",
}
UNSATISFIABLE = {
    "a terminating function with a constant": f"""{COUNT}
        (assert (distinct (count (more wanted none)) 1))""",
    "a function with a constant, at its value": f"{STRIDES} (assert (= (strides 6) 3))",
    "an equation that is not widened": """
        (define-fun-rec f ((n Int)) Int (ite (= n 0) 1 (* 2 (f (- n 1))))) (assert (= (f 3) 9))""",
    "a monotone equation with a constant": """(declare-const k Int)
        (define-fun-rec p ((n Int)) Bool (or (= n k) (p (+ n 1)))) (assert (not (p k)))""",
    "a least fixed point, with a heap": f"{HEAP} {THIRDS} (assert (thirds (- 1)))",
    "the one solution, by induction": f"""{GUARDED} (declare-const n Int)
        (assert (thirds n)) (assert (distinct (mod n 3) 0))""",
    "a spatial argument on the caller's heap": f"""{HEAP}
        (define-fun and-empty ((b Bool)) Bool (and b sep.emp)) (assert (and-empty (pto x 1)))""",
    "an equation with no solution": "(define-fun-rec p () Bool (not p)) (assert p)",
}


@pytest.mark.parametrize("name", SATISFIABLE)
def test_a_satisfiable_script_is_not_refuted(name):
    assert verdict(SATISFIABLE[name]) != "unsat"


@pytest.mark.parametrize("name", UNSATISFIABLE)
def test_what_the_script_asserts_is_still_used(name):
    assert verdict(UNSATISFIABLE[name]) == "unsat"


def test_an_equation_is_assumed_only_at_the_value_that_a_constant_has():
    problem = slsolver.parse(f"{SATISFIABLE['a constant at another value']} (check-sat)")
    [sequent] = Translator().translate(problem).sequents
    [function] = definitions_in(sequent.left.pure)
    assert function.body.variables == function.params == problem.recursive[0].params


def test_the_checker_refuses_a_proof_that_takes_an_equation_for_a_least_fixed_point():
    script = f"{SATISFIABLE['an equation with many solutions']} (check-sat)"
    with slsolver.Solver() as solver:
        with_heap = json.loads(solver.check(slsolver.parse(HEAP + script)).certificate())
    with pytest.raises(BadCertificate, match="other sequents"):
        verify(slsolver.parse(script), with_heap, lambda locations: Checker("z3", locations))


def test_a_definition_that_failed_fails_again():
    problem = slsolver.parse(f"{HEAP} {OWNS} (assert (pto x (code (owns x)))) (check-sat)")
    translator = Translator()
    for _ in range(2):
        with pytest.raises(OutsideFragment, match="used as a value"):
            translator.translate(problem)
