import pytest

from slsolver.syntax.smtlib import parse_problem
from tests.support.scripts import HEAP, LISTS, show

PRELUDE = (
    LISTS
    + """(declare-const i Int)(declare-const j Int)(declare-const p Bool)(declare-const q Bool)
(declare-datatypes ((Maybe 0)) (((none) (some (held Int)))))(declare-const m Maybe)"""
)


def read(formula, prelude=PRELUDE):
    return parse_problem(f"{prelude}(assert {formula})(check-sat)").assertions[-1]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(=> p q p)", "(or (not p) (not q) p)"),
        ("(implies p q)", "(or (not p) q)"),
        ("(xor p q p)", "(not (= (not (= p q)) p))"),
        ("(> i j)", "(< j i)"),
        ("(>= i j 0)", "(and (<= 0 j) (<= j i))"),
        ("(= x y z)", "(and (= x y) (= y z))"),
        ("(= (div i 2 3) (- 1) -1)", "(and (= (div (div i 2) 3) (- 1)) (= (- 1) -1))"),
        ("((_ divisible 3) i)", "(= (mod i 3) 0)"),
        ("(and)", "true"),
        ("(or)", "false"),
        ("(sep emp (_ emp Loc Node) (as emp Loc Node) sep.emp)", "(sep emp emp emp emp)"),
        ("(distinct nil (as nil Loc) (as sep.nil Loc))", "(distinct nil:Loc nil:Loc nil:Loc)"),
        ("(= nil nil)", "true"),
        ("(distinct nil nil)", "false"),
        ("(let ((n nil)) (pto x (node n)))", "(pto x (node nil:Loc))"),
        ("(= x (ite p nil y))", "(= x (ite p nil:Loc y))"),
        ("(let ((x y) (y x)) (ls x y))", "(ls y x)"),
        ("(and (let ((x y)) (ls x x)) (ls x x))", "(and (ls y y) (ls x x))"),
        ("(|ls| |x| y)", "(ls x y)"),
        ("(exists ((|a b| Loc) (|12| Int)) (= |12| 12))", "(exists a b,12 (= 12 12))"),
        ("(and (! p :weight 1 :named it) it)", "(and p p)"),
        ("(and ((_ is some) m) (is-none m))", "(and (is-some m) (is-none m))"),
        ("(= m (as none Maybe))", "(= m none)"),
        ("(match m ((none p) ((some k) (< k i))))", "(ite (is-none m) p (< (held m) i))"),
        ("(match m (((some k) p) (other (= other m))))", "(ite (is-some m) p (= m m))"),
    ],
)
def test_reduction(formula, expected):
    assert show(read(formula)) == expected


def test_a_binder_does_not_capture_what_let_has_bound():
    term = read("(let ((outer x)) (exists ((x Loc)) (= x outer)))")
    inner, outer = term.args[0].args
    assert inner.value is term.value[0]
    assert outer.value is not inner.value


def test_let_is_sharing():
    lets = "".join(f"(let ((a{k + 1} (or a{k} a{k}))) " for k in range(200))
    term = read(f"(let ((a0 p)) {lets} a200 {')' * 201}")
    assert term.args[0] is term.args[1]


def test_a_script_may_take_the_words_of_a_dialect():
    prelude = HEAP + "(declare-datatype L ((nil) (ref (abs Loc))))(declare-const emp L)"
    term = read("(and (= emp nil (as nil L)) (= (abs emp) (as nil Loc)) (_ emp Loc Node))", prelude)
    assert show(term) == "(and (and (= emp nil) (= nil nil)) (= (abs emp) nil:Loc) emp)"


def test_several_heaps_and_mutual_recursion():
    problem = parse_problem("""
        (declare-sort A 0)(declare-sort B 0)(define-sort Other () B)
        (declare-heap (A Other) (B A))
        (define-funs-rec ((p ((a A)) Bool) (q ((b B)) Bool))
          ((exists ((b B)) (sep (pto a b) (q b))) (or (pto b nil) (p nil))))
        (assert (p nil))(check-sat)""")
    assert {key.name: value.name for key, value in problem.heap.items()} == {"A": "B", "B": "A"}
    p = problem.assertions[0].value
    q = p.body.args[0].args[1].value
    assert show(q.body) == "(or (pto b nil:A) (p nil:A))"
    assert q.body.args[1].value is p


def test_datatypes_of_version_2_5():
    prelude = "(declare-datatypes () ((T leaf (fork (l T) (r T)))))(declare-const t T)"
    assert show(read("(= t (fork leaf (l t)))", prelude)) == "(= t (fork leaf (l t)))"


def test_the_problem_is_that_of_the_last_query():
    problem = parse_problem(
        PRELUDE + "(check-sat)(assert p)(push 2)(assert q)(pop 1)"
        "(check-sat-assuming ((not q)))(assert false)(exit)(check-sat)"
    )
    assert [show(term) for term in problem.assertions] == ["p", "(not q)"]


def test_terms_know_their_place():
    term = parse_problem("; note\n(assert\n\t(not (< 1 2)))(check-sat)").assertions[0]
    assert term.position == (3, 2)
    assert [arg.position for arg in term.args[0].args] == [(3, 10), (3, 12)]
