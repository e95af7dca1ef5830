"""Collections, arrays, and sorts with parameters."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.terms.model import FiniteMap, Sequence
from slsolver.kernel.terms.walks import subterms
from slsolver.syntax.limits import MAX_SORT_SIZE
from slsolver.syntax.namespace import Namespace
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.write_replies import value_text
from slsolver.syntax.write_smtlib import write_problem
from tests.smtlib.test_faults import assert_fault
from tests.support.scripts import HEAP, show

PRELUDE = (
    HEAP
    + """(declare-datatypes ((List 1) (Either 2))
      ((par (T) ((none) (cons (head T) (tail (List T))))) (par (A B) ((left (l A)) (right (r B))))))
    (define-sort Map (T) (Array T T))(declare-sort Box 1)(declare-const x Loc)(declare-const i Int)
    (declare-const S (Set Int))(declare-const P (Set Loc))(declare-const B (Bag Int))
    (declare-const s (Seq Int))(declare-const a (Map Int))(declare-const k (List Int))"""
).replace("\n", "") + "\n"


def read(formula, prelude=PRELUDE):
    return parse_problem(f"{prelude}(assert {formula})(check-sat)")


MEANINGS = [
    ("(= S (set.insert 1 i S))", "(set.union (set.union (set.singleton 1) (set.singleton i)) S)"),
    ("(= S (set.inter S S set.empty))", "(set.inter (set.inter S S) set.empty)"),
    ("(= true (set.is_empty S))", "(= S set.empty)"),
    ("(= true (set.is_singleton S))", "(= (set.card S) 1)"),
    ("(= true (set.member nil P))", "(set.member nil:Loc P)"),
    ("(= P (set.singleton nil))", "(set.singleton nil:Loc)"),
    ("(= B (bag.union_max (bag i 2) B))", "(bag.union_max (bag.make i 2) B)"),
    ("(= s (seq.++ s (seq.at s i) s))", "(seq.++ (seq.++ s (seq.extract s i 1)) s)"),
    (
        "(= true (seq.prefixof (seq.rev s) s))",
        "(= (seq.rev s) (seq.extract s 0 (seq.len (seq.rev s))))",
    ),
    (
        "(= true (seq.suffixof s s))",
        "(= s (seq.extract s (- (seq.len s) (seq.len s)) (seq.len s)))",
    ),
    ("(= a (store ((as const (Map Int)) 0) i 1))", "(array.store (array.const 0) i 1)"),
    ("(= i (select a (seq.nth s 0)))", "(array.select a (seq.nth s 0))"),
    ("(= k (cons 1 (cons (head k) none)))", "(cons 1 (cons (head k) none))"),
    ("(= k (match k ((none none) ((cons h t) t))))", "(ite (is-none k) none (tail k))"),
    ("(= i (l ((as left (Either Int Loc)) 1)))", "(l (left 1))"),
    ("(= true ((_ is cons) (cons x none)))", "(is-cons (cons x none))"),
]


@pytest.mark.parametrize(("equation", "expected"), MEANINGS)
def test_meaning(equation, expected):
    assert show(read(equation).assertions[0].args[1]) == expected


@pytest.mark.parametrize("equation", [equation for equation, _ in MEANINGS])
def test_conversion_keeps_the_operators(equation):
    problem = read(equation)
    converted = parse_problem(write_problem(problem))
    before, after = ([t.op for t in subterms(p.assertions)] for p in (problem, converted))
    assert before == after


def test_each_instance_has_its_own_constructors():
    problem = read("(and (= k (cons 1 none)) (= (tail (cons k none)) (as none (List (List Int)))))")
    built = [term for term in subterms(problem.assertions) if term.op == "construct"]
    assert {repr(term.sort) for term in built} == {"(List Int)", "(List (List Int))"}
    for term in built:
        assert term.value in term.sort.constructors
        assert [arg.sort for arg in term.args] == [sort for _, sort in term.value.fields]


@pytest.mark.parametrize(
    "declaration",
    [
        "(declare-datatypes (T) ((Tree leaf (fork (held T) (below Forest)))"
        " (Forest (all (of (Seq Tree))))))",
        "(declare-datatypes ((Tree 1) (Forest 1))"
        " ((par (A) ((leaf) (fork (held A) (below (Forest A)))))"
        " (par (B) ((all (of (Seq (Tree B))))))))",
    ],
)
def test_datatypes_that_call_each_other(declaration):
    problem = read(
        "(= (held (seq.nth (of (below t)) 0)) 1)", declaration + "(declare-const t (Tree Int))"
    )
    assert repr(problem.assertions[0].args[0].args[0].sort) == "(Tree Int)"


def test_a_script_may_use_the_names_for_itself():
    problem = read("(select (bag 1))", "(declare-fun bag (Int) Int)(declare-fun select (Int) Bool)")
    assert [function.name for function in problem.functions] == ["bag", "select"]
    assert problem.assertions[0].op == "call"


def test_a_shared_term_of_unclear_sort_stays_shared():
    lets = "".join(f"(let ((t{i + 1} (fork t{i} t{i}))) " for i in range(60))
    prelude = "(declare-datatype T (par (A) ((leaf) (fork (l (T A)) (r (T A))))))"
    prelude += "(declare-const t (T Int))"
    problem = read(f"(let ((t0 leaf)) {lets}(= t t60){')' * 61}", prelude)
    assert len(subterms(problem.assertions)) < 70


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("(assert (set.member x ^S))", "expected (Set Loc), but 'S' is (Set Int)"),
        ("(assert (set.subset S ^B))", "expected (Set Int), but 'B' is (Bag Int)"),
        ("(assert (< (set.card ^s) 1))", "expected (Set T), but 's' is (Seq Int)"),
        ("(assert (= i ^set.empty))", "expected Int, but 'set.empty' is (Set T)"),
        ("(assert (= ^none none))", "the sort of 'none' is unclear"),
        ("(assert (= (^set.minus S) S))", "'set.minus' takes 2 arguments"),
        ("(assert (= (^set.complement S) S))", "the operator 'set.complement' is unsupported"),
        ("(assert (= (as ^set.universe (Set Int)) S))", "'set.universe' is unsupported"),
        ("(assert (= (^seq.fold s s 0) 1))", "the operator 'seq.fold' is unsupported"),
        ("(assert (= a (^const 0)))", "undeclared symbol 'const'"),
        ("(assert (= k (cons x ^k)))", "expected (List Loc), but 'k' is (List Int)"),
        ("(assert ((_ is left) ^k))", "expected (Either A B), but 'k' is (List Int)"),
        ("(declare-const c ^List)", "the sort List takes 1 argument, but is given 0"),
        ("(declare-const c ^(Array Int))", "the sort Array takes 2 arguments"),
        ("(declare-const c ^(Loc Int))", "takes no arguments"),
        ("(declare-const c (Set ^Float32))", "unsupported theory"),
        ("(declare-sort ^List 0)", "already declared"),
        ("(declare-datatypes ((D ^2)) ((par (T) ((d)))))", "the definition has 1"),
        ("(declare-datatype D (par (T ^T) ((d))))", "bound twice"),
        ("(declare-datatype D (par (T) ((e) (d (f ^(D (Set T)))))))", "the larger sort"),
        ("(declare-datatype D (par (T) ^((d (f (D T))))))", "no finite value"),
        ("(declare-datatype D ^((d (f (Either D D)))))", "no finite value"),
        ("(declare-datatype D ^((e) (d (f (Array D Bool)))))", "recurs inside (Array D Bool)"),
        (f"(declare-const c ^{'(Set ' * MAX_SORT_SIZE}Int{')' * MAX_SORT_SIZE})", "the limit"),
    ],
    ids=lambda text: text[:40],
)
def test_fault(marked, cause):
    assert_fault(PRELUDE, marked, cause)


def values_of(sort, depth=2):
    if sort.constructors:
        choices = sort.constructors if depth else sort.constructors[:1]
        return st.one_of(
            st.tuples(st.just(c), st.tuples(*[values_of(of, depth - 1) for _, of in c.fields]))
            for c in choices
        )
    inner = [values_of(param, depth) for param in sort.params]
    if sort.kind == "Set":
        return st.frozensets(inner[0], max_size=3)
    if sort.kind == "Seq":
        return st.lists(inner[0], max_size=3).map(lambda items: Sequence(tuple(items)))
    if sort.kind == "Bag":
        return st.dictionaries(inner[0], st.integers(1, 3), max_size=3).map(FiniteMap)
    if sort.kind == "Array":
        return st.builds(FiniteMap, st.dictionaries(*inner, max_size=2), inner[1])
    return st.booleans() if sort.kind == "Bool" else st.integers(-2 * sort.is_data, 3)


SORTS = ["(Set (Seq Loc))", "(Bag (Either Int Bool))", "(Map (Set Int))", "(List (Box Int))"]


@settings(max_examples=80)
@given(st.sampled_from(SORTS), st.data())
def test_a_printed_value_is_a_term_of_its_sort(written, data):
    prelude = f"{PRELUDE}(declare-const c {written})"
    sort = read("true", prelude).constants[-1].sort
    one, other = data.draw(values_of(sort)), data.draw(values_of(sort))
    left, right = (value_text(each, sort, Namespace()) for each in (one, other))
    assert (left == right) == (one == other)
    equation = read(f"(= {left} {right})", prelude).assertions[0]
    assert str(equation.args[0].sort) == str(sort)
