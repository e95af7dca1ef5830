import re
import sys

import pytest

from slsolver.kernel.terms.formulas import subformulas
from slsolver.kernel.terms.heaps import ANY_HEAP, predicates_of
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import Sort, Term
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.syntax.smtlib import parse_problem
from slsolver.translate import problem as translating
from slsolver.translate.problem import Translator

PRELUDE = """
(declare-sort L 0) (declare-sort S 0) (declare-heap (L L))
(declare-datatypes ((Option 0) (List 0)) (((none) (some (it L))) ((end) (cons (rest List)))))
(declare-const x L) (declare-const y L) (declare-const n Int) (declare-const s S)
(declare-const o Option) (declare-const l List)
(define-fun-rec ls ((a L) (b L)) Bool
  (or (and (= a b) emp) (exists ((u L)) (sep (pto a u) (ls u b)))))
"""
DEPTH = 10_000


@pytest.fixture(autouse=True)
def deep_stack():
    """As in a worker."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(20 * DEPTH)
    yield
    sys.setrecursionlimit(usual)


def read(commands):
    return parse_problem(f"{PRELUDE} {commands} (check-sat)")


def translate(commands):
    return Translator().translate(read(commands))


def shown(sequents):
    return [re.sub(r"#\d+", "", repr(sequent)) for sequent in sequents]


def weight(translation):
    heaps = [heap for sequent in translation.sequents for heap in (sequent.left, *sequent.right)]
    heaps += [case for predicate in predicates_of(heaps) for case in predicate.cases]
    return sum(1 + len(h.atoms) + len(subformulas(h.pure)) for h in heaps)


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ("(assert (pto x y)) (assert (not (ls x y)))", ["x->{y} |- ls(x,y)"]),
        ("(assert (not (=> (pto x y) (ls x y))))", ["x->{y} |- ls(x,y)"]),
        ("(assert (not (forall ((z L)) (=> (pto x z) (ls x z)))))", ["x->{z} |- ls(x,z)"]),
        ("(define-fun goal () Bool (=> emp (ls x x))) (assert (not goal))", ["emp |- ls(x,x)"]),
        ("(assert (= x y))", ["true() & x=y |- false"]),
        ("(assert (sep (= x y) (pto x y)))", ["x->{y} * true() & x=y |- false"]),
        ("(assert (not emp)) (assert (not (ls x y)))", ["true() |- emp OR ls(x,y)"]),
        ("(assert (or emp (pto x y)))", ["emp |- false", "x->{y} |- false"]),
        ("(assert (not (and emp (ls x y))))", ["true() |- emp", "true() |- ls(x,y)"]),
        ("(assert (not (and (= x y) emp)))", ["true() |- emp & x=y"]),
        ("(assert (not (exists ((u L)) (and (= u y) (pto x u)))))", ["true() |- x->{y}"]),
        ("(assert (exists ((u L)) (and (= u y) (not (pto x u)))))", ["true() |- x->{y}"]),
        ("(assert (and emp false))", []),
        ("(assert (= (mod n 2) 1))", ["true() & +n=-1 mod 2 |- false"]),
    ],
)
def test_assertions_become_sequents(commands, expected):
    translation = translate(commands)
    assert shown(translation.sequents) == expected
    assert translation.exact


def test_a_spatial_conjunction_on_the_left_keeps_its_precise_conjunct():
    translation = translate("(assert (sep (pto x y) true)) (assert (ls x y))")
    assert shown(translation.sequents) == ["ls(x,y) |- false"]
    assert not translation.exact


def test_a_formula_shared_by_both_sides_binds_different_variables():
    (sequent,) = translate(
        "(assert (let ((f (exists ((u L) (v L)) (and (= u x) (pto v u))))) (and f (not f))))"
    ).sequents
    assert shown([sequent]) == ["v->{x} |- E v. v->{x}"]
    assert sequent.right[0].bound[0] is not sequent.left.atoms[0].args[0]


def test_constants_of_a_definition_and_of_its_callees_become_parameters():
    translation = translate(
        "(define-fun far () L y) (define-fun tail ((a L)) Bool (ls a far))"
        "(define-fun outer ((a L)) Bool (tail a)) (assert (outer x))"
    )
    assert shown(translation.sequents) == ["outer(x,y) |- false"]


@pytest.mark.parametrize(
    ("commands", "reason"),
    [
        ("(assert (wand emp emp))", "magic wand"),
        ("(assert (sep (not emp) (not emp)))", "negated inside sep"),
        ("(assert (pto x (ite emp x y)))", "used as a value"),
        ("(assert (forall ((u L)) (ls u u)))", "negates a spatial"),
        ("(assert (not (sep emp (and (ls x y) (pto x y)))))", "conjoins two spatial"),
        ("(define-fun p ((a L)) Bool (and emp (ls a a))) (assert (p x))", "conjoins two spatial"),
        ("(define-fun-rec p ((a L)) Bool (and emp (not (p a)))) (assert (p x))", "p negates"),
    ],
)
def test_outside_the_fragment(commands, reason):
    with pytest.raises(OutsideFragment, match=reason):
        translate(commands)


def test_a_selector_of_the_wrong_constructor_has_any_value():
    (sequent,) = translate("(assert (pto x (it none)))").sequents
    assert shown([sequent]) == ["x->{t} & (= t ((some, 0) none)) |- false"]
    assert not sequent.left.atoms[0].args[1].is_nil


def test_kinds_of_cell_include_those_that_no_sequent_mentions():
    heap = "(declare-heap (L Option) (S List) (Int Bool))"
    declarations = PRELUDE[: PRELUDE.index("(define-fun-rec")].replace("(declare-heap (L L))", "")
    problem = parse_problem(f"{declarations} {heap} (assert (pto x none)) (check-sat)")
    translation = Translator().translate(problem)
    assert [(kind.name, len(kind.sorts)) for kind in translation.kinds] == [
        ("none", 1),
        ("some", 2),
        ("List", 2),
        ("Bool", 2),
    ]
    assert translation.kinds[0] is translation.sequents[0].left.atoms[0].symbol


def test_a_model_has_a_value_for_every_constant():
    problem = read("(assert emp)")
    model = Translator().translate(problem).model({}, [])
    (location,) = problem.heap
    assert set(model.values) == {*problem.constants, location.nil}
    assert model.values[problem.constants[-1]][0].name == "end"


def test_predicates_and_cells_last_from_query_to_query():
    problem = read("(assert (sep (pto x y) (ls y x)))")
    translator = Translator()
    first, second = (translator.translate(problem).sequents for _ in range(2))
    assert first == second
    other = Sort("Other")
    wider = Problem({**problem.heap, other: other}, problem.constants, problem.assertions)
    assert translator.translate(wider).sequents != first


def test_a_refused_query_leaves_no_predicate_half_defined():
    problem = read("(define-fun-rec p ((a L)) Bool (and emp (not (p a)))) (assert (p x))")
    translator = Translator()
    for _ in range(2):
        with pytest.raises(OutsideFragment):
            translator.translate(problem)


def test_old_predicates_are_forgotten(monkeypatch):
    monkeypatch.setattr(translating, "MIN_CAPACITY", 8)
    problem = read("(assert (ls x y))")
    (call,) = problem.assertions
    translator = Translator()
    for _ in range(50):
        copy = Function("copy", call.value.params, call.sort, call.value.body)
        assertion = Term("call", call.args, call.sort, copy)
        translator.translate(Problem(problem.heap, problem.constants, (assertion,)))
    assert len(translator._vocabulary.predicates) <= 9


@pytest.mark.parametrize(
    ("first", "step", "use"),
    [
        ("(pto x y)", "(sep f f)", "f"),
        ("(pto x y)", "(or (sep f (pto x x)) (sep f (pto y y)))", "(not f)"),
        ("(pto x y)", "(exists ((u L)) (or (sep f (pto u u)) f))", "f"),
        ("(= x y)", "(xor f (and f (< n 3)))", "f"),
        ("(= x y)", "(and f (not (or (not f) (< n 3))))", "f"),
        ("(= x y)", "(exists ((i Int)) (and f (< i n) (exists ((j Int)) (and f (< j i)))))", "f"),
        ("n", "(ite (< f 0) (+ f f) (div f 2))", "(= f 1)"),
    ],
)
def test_sharing_does_not_blow_up(first, step, use):
    term = f"(let ((f {first})) " + f"(let ((f {step})) " * 100 + use + ")" * 101
    assert 0 < weight(translate(f"(assert {term})")) < 40_000


def test_a_product_of_disjunctions_does_not_blow_up():
    parts = " ".join(["(or emp (pto x y))"] * 100)
    assert 0 < weight(translate(f"(assert (sep {parts})) (assert (not (sep {parts})))")) < 30_000


def test_chained_definitions_do_not_blow_up():
    chain = [f"(define-fun f{k + 1} ((i Int)) Int (+ (f{k} i) (abs (f{k} i))))" for k in range(60)]
    commands = f"(define-fun f0 ((i Int)) Int i) {' '.join(chain)} (assert (= (f60 n) 1))"
    assert 0 < weight(translate(commands)) < 2_000


def test_what_must_blow_up_is_refused():
    parts = " ".join(f"(assert (or (not (pto x y)) (and (= n {k}) (not emp))))" for k in range(40))
    with pytest.raises(OutsideFragment, match="too large"):
        translate(parts)


@pytest.mark.parametrize(
    ("opening", "innermost", "atoms"),
    [
        ("(not ", "emp", 0),
        ("(sep (pto x y) ", "emp", DEPTH),
        ("(and (= x y) ", "emp", 0),
        ("(exists ((u L)) ", "(pto x u)", 1),
        ("(and (= x y) (sep emp ", "emp", 0),
    ],
)
def test_deep_input(opening, innermost, atoms):
    levels = opening.count("(") - opening.count(")")
    term = opening * (DEPTH // levels) + innermost + ")" * DEPTH
    (sequent,) = translate(f"(assert {term})").sequents
    assert len([atom for atom in sequent.left.atoms if atom is not ANY_HEAP]) == atoms
