"""Negation and the wand, from the text to the checked verdict."""

import subprocess
import sys

import pytest

from slsolver.prove.connectives.fragment import is_boolean
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import BACKENDS, Options
from slsolver.runtime.outcome import INTERNAL_ERROR
from slsolver.syntax.smtlib import parse_problem
from tests.support import brute_force

STEPS = 30_000
HEAPS = {
    "loc": "(declare-heap (Loc Loc))",
    "data": "(declare-heap (Loc Int))",
    "bool": "(declare-heap (Loc Bool))",
    "colour": "(declare-heap (Loc Colour))",
    "open": "(declare-heap (Loc U))",
    "option": "(declare-heap (Loc Option))",
    "stack": "(declare-heap (Loc Stack))",
    "int": "(declare-heap (Int Int))",
    "two": "(declare-heap (Loc Loc) (Int Int))",
}
DECLARATIONS = """
(declare-sort Loc 0) (declare-sort U 0)
(declare-datatypes ((Colour 0) (Option 0) (Stack 0))
  (((red) (green) (blue)) ((none) (some (item Int))) ((bottom) (layer (below Stack)))))
{heap}
(declare-const x Loc) (declare-const y Loc) (declare-const z Loc) (declare-const u U)
(declare-const i Int) (declare-const j Int) (declare-const o Option) (declare-const p Option)
"""
LIST = """
(define-fun-rec ls ((a Loc) (b Loc)) Bool
  (or (and (= a b) sep.emp) (exists ((c Loc)) (sep (pto a c) (ls c b)))))
"""
NIL = "(as sep.nil Loc)"
FULL = "(not sep.emp)"


def problem_of(heap, *assertions, definitions=""):
    asserted = "".join(f"(assert {assertion})" for assertion in assertions)
    header = DECLARATIONS.format(heap=HEAPS[heap])
    return parse_problem(f"{header}{definitions}{asserted}(check-sat)")


def check(problem, backend="z3", steps=STEPS):
    outcome = Engine(Options(backend=backend, steps=steps)).check(problem)
    assert not outcome.reason.startswith(INTERNAL_ERROR)
    assert outcome.certified == (outcome.verdict != "unknown")
    return outcome


def expect(expected, problem, backend="z3"):
    """`a|b` allows either."""
    outcome = check(problem, backend)
    assert outcome.verdict in expected.split("|")
    if outcome.verdict == "sat":
        assert brute_force.satisfies(problem, outcome.model, extension_cells=1)


def one_cell_at_x_but(*contents):
    """That the heap can be extended by a cell at x which holds none of these."""
    taken = f"(wand (pto x {contents[0]}) false)"
    others = " ".join(f"(not (pto x {content}))" for content in contents)
    cell = f"(and {taken} (not (sep {FULL} {FULL})) {others})"
    return f"(and (distinct x {NIL}) sep.emp (not (wand {cell} false)))"


@pytest.fixture(params=BACKENDS)
def backend(request):
    pytest.importorskip(request.param)
    return request.param


CASES = {
    # Inputs of the kinds that have drawn wrong answers or crashes from other solvers.
    "another cell is denied": ("sat", "loc", "(pto x y)", "(not (pto y y))"),
    "truths compared on a fixed heap": (
        "unsat", "loc", "(sep (pto x y) (pto y z))", "(= (sep (pto x y) true) (pto x y))",
    ),
    "a cell starred with itself": ("unsat", "loc", "(pto x y)", "(sep (pto x y) (pto x y))"),
    "two cells denied": ("sat", "loc", "(not (sep (pto x y) (pto y z)))"),
    "nil alone": ("sat", "loc", f"(= x {NIL})"),
    "true wand a cell": ("unsat", "loc", "(wand true (pto x y))"),
    "an antecedent that cannot be added": (
        "unsat", "loc", "(pto x y)", "(not (wand (pto x z) false))",
    ),
    "computed content": ("sat", "data", "(sep (pto x (+ i 1)) true)"),
    # Heaps.
    "nil is never allocated": ("unsat", "loc", f"(sep (pto {NIL} x) true)"),
    "unnamed cells": ("sat", "loc", f"(sep {FULL} {FULL} {FULL})", "(not (sep (pto x y) true))"),
    "unnamed cells are counted": (
        "unsat", "loc", f"(sep {FULL} {FULL} {FULL})", f"(not (sep {FULL} {FULL}))",
    ),
    "a pure operand takes any cells": ("sat", "loc", "(sep (= x y) (pto x y))", "(not (pto x y))"),
    "aliases are found": (
        "unsat", "loc", "(pto x z)", "(not (distinct x y))", "(not (pto y z))",
    ),
    "occurrences choose apart": (
        "unsat", "loc", "(sep (pto x z) (pto y z))",
        "(let ((c (or (pto x z) (pto y z)))) (not (sep c c)))",
    ),
    "shared binders choose apart": (
        "sat", "loc", "(let ((c (exists ((a Loc)) (pto a a)))) (sep c c))",
    ),
    "the first disjunct that fits may be wrong": (
        "unsat", "loc", "(sep (pto x z) (pto y z) (pto z z))",
        "(not (sep (or (pto x z) (pto y z)) (or (pto y z) (pto z z)) (or (pto x z) (pto z z))))",
    ),
    "modus ponens": (
        "unsat", "loc", f"(sep {FULL} (wand {FULL} (pto x y)))", "(not (pto x y))",
    ),
    "two kinds of address": ("sat", "two", "(sep (pto x y) (pto i j))", "(= i 1)"),
    "a circular definition": ("unsat", "int", "(= i (+ j 1))", "(= j (+ i 1))", FULL),
    # Wands whose antecedent lists no cells.
    "true wand the empty heap": ("unsat", "loc", "(wand true sep.emp)"),
    "true wand one of two cells": ("unsat", "data", "(wand true (or (pto x i) (pto y j)))"),
    "true wand at most two cells": (
        "unsat", "loc", f"(wand true (not (sep {FULL} {FULL} {FULL})))",
    ),
    "some address is vacant": ("unsat", "loc", f"(wand {FULL} false)"),
    "some integer is vacant": ("unsat", "int", f"(wand {FULL} (pto i j))"),
    "a wand under a wand": ("unsat", "loc", f"(wand true (wand {FULL} (pto x y)))"),
    "a wand over truth values": ("unsat", "bool", "(wand true (pto x true))"),
    "a truth value is true or false": (
        "sat", "bool", "sep.emp", f"(distinct x {NIL})",
        "(wand (and (wand (pto x true) false) (not (pto x true))) (not (pto x true)))",
    ),
    "a wand over a sort that may be finite": ("sat", "open", "(wand true (sep (pto x u) true))"),
    "a wand beside a cell": ("unsat", "two", "(sep (pto i j) (wand true (pto x y)))"),
    "a cell that cannot be added": ("sat", "loc", "(wand (not (pto y y)) (not (pto x z)))"),
    "a cell that has to be there": ("sat", "loc", "(wand true (sep (pto x y) true))"),
    "an extension that needs a free address": (
        "sat", "loc", "sep.emp", "(not (wand true (not (pto x y))))",
    ),
    # Open branches that a weaker goal has reached before.
    "a choice that only the denial settles": (
        "sat", "option", "(or (pto x (some 0)) (pto x none))", "(not (pto x (some 0)))",
        "(wand (pto y none) (pto x (some 1)))",
    ),
    # Integer addresses.
    "adjacent addresses": ("sat", "int", "(sep (pto i j) (pto (+ i 1) j))"),
    "addresses that collide": (
        "unsat", "int", "(sep (pto i 0) (pto (+ j 1) 0))", "(< j i)", "(< i (+ j 2))",
    ),
    "zero is an address": ("sat", "int", "(pto 0 0)"),
    "nil is some integer": ("unsat", "int", "(pto 7 0)", "(= (as sep.nil Int) 7)"),
    "division rounds down": (
        "unsat", "int", "(pto (div i (- 2)) (mod i 2))", "(<= (- 3) i (- 3))", "(not (pto 2 1))",
    ),
    "a product is a function": (
        "unsat", "int", "(pto (* i i) 0)", "(<= i j i)", "(not (pto (* j j) 0))",
    ),
    # Finite contents.
    "a second truth value": ("sat", "bool", one_cell_at_x_but("true")),
    "no third truth value": ("unsat|unknown", "bool", one_cell_at_x_but("true", "false")),
    "a third colour": ("sat", "colour", one_cell_at_x_but("red", "green")),
    "no fourth colour": ("unsat", "colour", one_cell_at_x_but("red", "green", "blue")),
    "an open sort may be large": ("sat", "open", one_cell_at_x_but("u")),
    "an open sort may be a singleton": (
        "unknown", "open", f"(distinct x {NIL})", "sep.emp", f"(not {one_cell_at_x_but('u')})",
    ),
    "unsat whatever its size": ("unsat|unknown", "open", "(wand true (pto x u))"),
    # Datatypes.
    "constructors differ": ("unsat", "option", "(pto x none)", "(pto x (some i))"),
    "constructors are injective": (
        "unsat", "option", "(pto x (some i))", "(pto x (some j))", "(< i j)",
    ),
    "a selector is a function": (
        "unsat|unknown", "option", "(pto x o)", "(pto x p)", "(< (item o) (item p))",
    ),
    "a choice of constructor": (
        "sat", "option", "(pto x (ite (< i j) none o))", "(not (pto x none))",
    ),
    "a recursive datatype": ("sat", "stack", FULL, "(not (pto x bottom))"),
    # Quantifiers.
    "a quantified content": (
        "unsat", "data", "(pto x i)", "(not (exists ((k Int)) (pto x (+ k 1))))",
    ),
    "a quantified address on a fixed heap": (
        "unsat", "loc", "(pto x y)", "(forall ((a Loc)) (not (pto a y)))",
    ),
    "a quantified address on any heap": (
        "sat", "loc", FULL, "(forall ((a Loc)) (not (sep (pto a a) true)))",
    ),
    "a cell has an address": (
        "unsat", "loc", FULL, "(forall ((a Loc) (b Loc)) (not (sep (pto a b) true)))",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_verdict(backend, name):
    expected, heap, *assertions = CASES[name]
    expect(expected, problem_of(heap, *assertions), backend)


RECURSIVE = {
    "two lists share a tail": (
        "sat", f"(sep (ls x {NIL}) {FULL})", f"(sep (ls y {NIL}) {FULL})", f"(distinct x y {NIL})",
    ),
    "a list of three cells": ("sat", "(ls x y)", f"(sep {FULL} {FULL} {FULL})"),
    "a list is denied": ("sat", "(sep (ls x y) (pto y z))", "(not (or (ls x y) (ls y x)))"),
    "a wand closes a list": ("sat", "(pto x y)", "(not (wand (pto y z) (ls y z)))"),
    "the rest of a list": (
        "sat", "(not (wand (pto x y) (not (ls x z))))", "(distinct x z)",
    ),
    "a cell is appended": ("unsat", "(sep (ls x y) (pto y z))", "(not (ls x z))"),
}  # fmt: skip


@pytest.mark.parametrize("name", RECURSIVE)
def test_recursive_predicates(name):
    expected, *assertions = RECURSIVE[name]
    expect(expected, problem_of("loc", *assertions, definitions=LIST))


def test_a_model_that_the_evaluator_rejects_is_not_returned(monkeypatch):
    monkeypatch.setattr("slsolver.kernel.evaluate.satisfies", lambda *_: False)
    problem = problem_of("loc", "(pto x y)", "(wand (pto y y) true)", FULL)
    assert check(problem, steps=2000).verdict == "unknown"


def test_many_cells_are_kept_apart():
    cells = " ".join(f"(pto (+ i {offset}) 0)" for offset in range(20))
    expect("unsat", problem_of("int", f"(sep {cells} (pto j 1))", "(<= i j (+ i 19))"))
    spacious = problem_of("int", f"(sep {cells} (pto j 1))", "(<= i j (+ i 20))")
    assert check(spacious).verdict == "sat"


def test_the_budget_is_obeyed():
    outcome = check(problem_of("loc", "(wand true (pto x y))"), steps=10)
    assert outcome.reason == "the step limit is reached"


@pytest.mark.parametrize(
    ("assertion", "definitions"),
    [("(g (pto x y))", ""), ("q", "(define-fun-rec q () Bool (or (g sep.emp) q))")],
)
def test_a_spatial_argument_is_no_error(assertion, definitions):
    problem = problem_of("loc", assertion, definitions=f"(declare-fun g (Bool) Bool) {definitions}")
    assert check(problem).verdict in ("sat", "unknown")


def test_a_fixed_heap_needs_no_back_end(tmp_path):
    swap = "(sep (pto x y) (wand (pto x z) (sep (pto y z) (pto x z))))"
    path = tmp_path / "update.smt2"
    path.write_text(
        DECLARATIONS.format(heap=HEAPS["loc"])
        + f"(assert (sep (pto x y) (pto y z))) (assert (not {swap})) (check-sat)"
    )
    program = """if True:
        import sys
        from slsolver.runtime.engine import Engine
        from slsolver.runtime.options import Options
        from slsolver.syntax.smtlib import read_problem
        print(Engine(Options()).check(read_problem(sys.argv[1])).verdict, "pysmt" in sys.modules)
    """
    printed = subprocess.check_output([sys.executable, "-c", program, path], text=True)
    assert printed.split() == ["unsat", "False"]


@pytest.mark.parametrize(
    ("assertions", "expected"),
    [
        (["(= x y)"], False),
        (["(sep (pto x y) (pto y z))", "(not (exists ((a Loc)) (sep (pto x a) true)))"], False),
        (["(not (=> (and (pto x y) (= x y)) (pto y x)))"], False),
        (["(wand (ls x y) sep.emp)"], False),
        (["(wand (pto x y) sep.emp)"], True),
        (["(pto x y)", "(pto y z)"], True),
        (["(sep (pto x y) (not sep.emp))"], True),
        (["(not (and (pto x y) (pto y z)))"], True),
    ],
)
def test_which_problems_are_boolean(assertions, expected):
    assert is_boolean(problem_of("loc", *assertions, definitions=LIST)) is expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("(or (pto a a) (exists ((b Loc)) (sep (pto a b) (pto b a))))", False),
        ("(sep (pto a a) (not sep.emp))", True),
    ],
)
def test_a_predicate_without_recursion_is_as_boolean_as_its_cases(body, expected):
    definition = f"(define-fun short ((a Loc)) Bool {body})"
    problem = problem_of("loc", "(pto x x)", "(not (short x))", definitions=definition)
    assert is_boolean(problem) is expected


@pytest.mark.parametrize(
    ("assertions", "expected"),
    [
        (("(pto 0 1)", f"(wand (pto {NIL} y) false)"), "sat"),
        (("(pto 0 1)", f"(not (wand (pto {NIL} y) false))"), "unsat"),
        (("(sep (pto 0 1) (pto x y))", f"(not (wand (pto {NIL} y) false))"), "unsat"),
        (("(pto 0 1)", f"(not (sep (pto {NIL} y) true))"), "sat"),
        (("(pto x y)", f"(= z {NIL})", "(not (wand (pto 0 1) false))"), "sat"),
    ],
)
def test_nil_of_a_declared_sort_is_not_the_integer_zero(assertions, expected):
    assert check(problem_of("two", *assertions)).verdict == expected


COLLECTIONS = "(declare-const s (Set Int)) (declare-const q (Seq Int)) (declare-const b (Bag Int))"


@pytest.mark.parametrize(
    "fact",
    [
        "(distinct (set.card s) (set.card (set.union s (set.singleton 1))))",
        "(distinct (seq.rev q) q)",
        "(and (= (bag.count 1 b) 2) (distinct b (bag 1 2)))",
        "(distinct (seq.len (seq.unit i)) i)",
        "(forall ((k (Set Bool))) (<= (set.card k) 2))",
    ],
)
def test_other_theories_are_never_refuted_wrongly(fact):
    problem = problem_of("loc", fact, "(wand (pto x y) (pto x y))", definitions=COLLECTIONS)
    assert check(problem, steps=3000).verdict != "unsat"


def test_an_operator_of_another_theory_is_a_function():
    cells = "(pto x (set.card s))", "(not (sep (pto x i) true))"
    problem = problem_of("data", "(= i (set.card s))", *cells, definitions=COLLECTIONS)
    assert check(problem).verdict == "unsat"
