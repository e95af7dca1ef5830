"""Values and cores are right, and fit together."""

import pytest

from slsolver.syntax.scanner import read_commands
from slsolver.syntax.sexpr import text_of
from tests.support.scripts import Pipe

LIST = "(declare-datatype L ((none) (more (head Int) (tail L))))(declare-const l L)"
CELLS = "(declare-sort Loc 0)(declare-heap (Loc Int))"
REQUESTS = ["(get-unsat-core)", "(get-unsat-assumptions)"]
PLAIN = "(declare-sort U 0)(declare-const u U)"


def items(reply):
    (expr,) = read_commands([reply], "reply")
    assert expr[:1] != ["error"], reply
    return expr


def values(pipe, terms):
    (reply,) = pipe(f"(get-value ({terms}))")
    return " ".join(text_of(value) for _, value in items(reply))


@pytest.mark.parametrize(
    ("script", "terms", "expected"),
    [
        ("(assert (= (div 1 0) 7))", "(div 1 0) (+ (div 1 (- 1 1)) 1)", "7 8"),
        (f"{LIST}(assert (= l none))(assert (= (head l) 5))", "(head none)", "5"),
        (
            "(define-fun-rec f ((n Int)) Int (ite (<= n 0) 1 (* n (f (- n 1)))))",
            "(f 5) (exists ((i Int)) (= (+ i i) 14))",
            "120 true",
        ),
        (
            f"{CELLS}(assert sep.emp)",
            "(exists ((y Loc)) (not (wand (pto y 1) (distinct y (as @Loc_7 Loc)))))"
            " (forall ((y Loc)) (wand (pto y 1) (distinct y (as @Loc_1000 Loc))))",
            "true false",
        ),
        (
            f"{CELLS}(assert (pto (as @Loc_0 Loc) 1))",
            "(= sep.nil (as @Loc_0 Loc)) (pto (as @Loc_0 Loc) 1)"
            " (wand (pto (as @Loc_0 Loc) 2) false)",
            "false true true",
        ),
    ],
)
def test_the_value(script, terms, expected):
    pipe = Pipe()
    assert pipe(f"{script}(check-sat)") == ["sat"]
    assert values(pipe, terms) == expected


@pytest.mark.parametrize(
    "term",
    ["(div k 0)", "(mod k k)", "(head (tail l))", "(seq.nth (seq.unit l) 3)", "(f (div 1 k))"],
)
def test_what_the_model_leaves_open_has_one_value(term):
    pipe = Pipe()
    pipe(f"{LIST}(declare-const k Int)(declare-fun f (Int) Int)")
    assert pipe("(assert (and (= k 0) (= l none)))(check-sat)") == ["sat"]
    value = values(pipe, term)
    assert values(pipe, f"(= {term} {value}) {term}") == f"true {value}"


def test_a_later_definition_may_name_an_element():
    pipe = Pipe()
    pipe(f"{PLAIN}(assert (= u (as @U_2 U)))(check-sat)(define-fun k () U (as @U_7 U))")
    assert values(pipe, "k (= k u)") == "(as @U_7 U) false"


def test_a_later_definition_may_hide_what_a_value_is_written_with():
    pipe = Pipe()
    pipe("(declare-const s (Seq Int))(assert (= s (seq.unit 1)))(check-sat)")
    pipe("(define-fun seq.unit ((n Int)) (Seq Int) (as seq.empty (Seq Int)))")
    assert values(pipe, f"(= s {values(pipe, 's')})") == "true"
    assert values(pipe, "s") in pipe("(get-model)")[0]


@pytest.mark.parametrize("requests", [REQUESTS, REQUESTS[::-1]])
@pytest.mark.parametrize("assumed", ["p q r", "r q p", "q q (not a)"])
def test_the_core_and_the_assumptions_are_unsatisfiable_together(assumed, requests):
    constants = "(declare-const p Bool)(declare-const q Bool)(declare-const r Bool)"
    formulas = {"a": "(not p)", "b": "(not q)", "c": "(not (and r q))"}
    named = "".join(f"(assert (! {formula} :named {name}))" for name, formula in formulas.items())
    _, *answers = Pipe()(f"{constants}{named}(check-sat-assuming ({assumed})){''.join(requests)}")
    members = [text_of(member) for answer in answers for member in items(answer)]
    defined = "".join(f"(define-const {name} Bool {it})" for name, it in formulas.items())
    assert len(members) == 2
    assert Pipe()(f"{constants}{defined}(check-sat-assuming ({' '.join(members)}))") == ["unsat"]
