import pytest

from slsolver.syntax.errors import InputError
from slsolver.syntax.smtlib import parse_problem
from tests.support.scripts import Pipe, show

FIELDS = """(set-logic QF_S)(declare-sort T 0)(declare-sort U 0)
(declare-fun a () (Field T T))(declare-fun b () (Field T U))(declare-fun c () (Field U U))
(declare-fun x () T)(declare-fun u () U)"""


def read(text):
    return parse_problem(f"{FIELDS}{text}(check-sat)").assertions[-1]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(tobool (pto x (sref (ref b u) (ref a x))))", "(pto x (c_T x u))"),
        ("(tobool (pto x (ref a x)))", "(pto x (c_T x nil:U))"),
        ("(tobool (pto nil (ref c nil)))", "(pto nil:U (c_U nil:U))"),
        ("(tobool (ssep emp junk))", "(sep emp (sep true))"),
        ("(and (= nil x) (distinct u nil))", "(and (= nil:T x) (distinct u nil:U))"),
    ],
)
def test_assertions(formula, expected):
    assert show(read(f"(assert {formula})")) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("(= t x)", "(and (= t x) emp)"),
        ("(or (= t x) (tobool (p t)))", "(or (and (= t x) emp) (p t))"),
        ("(exists ((s T)) (= s t))", "(exists s (and (= s t) emp))"),
        ("(and (= t x) (tobool (p t)))", "(and (= t x) (p t))"),
        ("(and true (or false (tobool (p t))))", "(and true (or (and false emp) (p t)))"),
        ("(ite (= t x) true (tobool (p t)))", "(ite (= t x) (and true emp) (p t))"),
        ("(tobool (ssep (tospace (= t x)) (p t)))", "(sep (and (= t x) emp) (p t))"),
        ("(tobool junk)", "(sep true)"),
    ],
)
def test_a_case_with_no_spatial_atom_is_the_empty_heap(body, expected):
    call = read(f"(define-fun p ((t T)) Space (tospace {body}))(assert (tobool (p x)))")
    assert show(call.value.body) == expected


def test_a_definition_may_call_a_later_one():
    call = read("""(define-fun p ((t T)) Space (q t))(assert (tobool (p x)))
        (define-fun q ((t T)) Space (p t))""")
    assert call.value.body.value.body.value is call.value


def test_a_field_may_follow_a_definition_that_omits_it():
    call = read("""(define-fun p ((t T)) Space (pto t (ref a t)))
        (declare-fun late () (Field T T))(assert (tobool (p x)))""")
    assert show(call.value.body) == "(pto t (c_T t nil:U nil:T))"


def test_the_record_avoids_the_names_of_the_script():
    term = read("(declare-fun c_U () U)(assert (tobool (pto u (ref c c_U))))")
    assert show(term) == "(pto u (c_U_ c_U))"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(define-fun p () Space (never x))", "undeclared symbol 'never'"),
        ("(assert (tobool (pto x (ref c u))))", "expected U, but 'x' is T"),
        ("(assert (tobool (pto x (sref (ref a x) (ref c u)))))", "'c' is no field of T"),
        ("(assert (tobool (pto x (sref (ref a x) (ref a x)))))", "given twice"),
        ("(assert (tobool (pto x (ref x x))))", "not a declared field"),
        ("(assert (= x nil))(declare-fun d () (Field T T))", "before it is used"),
        ("(declare-fun k () (Field U Int))(assert (tobool (pto u (ref c u))))", "Int has no nil"),
        ("(declare-heap (T T))", "2014 dialect"),
        ("(define-fun p () Space (tospace (and (or true emp) (or false emp))))", "unclear"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_pop_keeps_earlier_definitions_and_drops_later_ones():
    pipe = Pipe()
    pipe(FIELDS + "(define-fun p ((t T)) Space (pto t (ref a t)))")
    assert pipe("(push 1)(define-fun q () Space (never x))(pop 1)") == []
    assert pipe("(assert (tobool (ssep (p x) (pto x (ref a nil)))))(check-sat)") == ["unsat"]
