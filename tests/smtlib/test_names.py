"""A script may use any name that its logic lacks, and what is valid is never called invalid."""

import pytest

from slsolver.syntax.errors import InputError
from slsolver.syntax.operators import OPERATORS
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import Script
from slsolver.syntax.sexpr import Refusal
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.theories import THEORY_OPERATORS
from tests.support.scripts import HEAP, show

CORE = {"true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"}
OF_DIALECTS = """pto emp nil sep.emp sep.nil ssep tobool tospace ref sref junk index loop emptybag
    bagunion bagminus subset ls dls nls nll c_dls c_nls septraction is divisible builtin lambda
    concat bvadd str.len to_real / -1 is-c @U_0 assert |let| |_| |par| |1| x' é"""
SYMBOLS = sorted({*OPERATORS, *THEORY_OPERATORS, *OF_DIALECTS.split()} - CORE)
SORTS = "Int Real String Set Bag Seq Array Field Space SetLoc BagInt Loc LS_t BitVec S' |as|"
LIST = "(declare-datatype L ((none) (more (head Int) (tail L))))(declare-const l L)"


def last_assertion(text):
    return parse_problem(f"{text}(check-sat)").assertions[-1]


@pytest.mark.parametrize(
    ("template", "meaning"),
    [
        ("(declare-const # Bool)(assert (as # Bool))", "#"),
        ("(declare-fun # (U U) Bool)(assert (# u u))", "(# u u)"),
        ("(define-fun # ((a U)) Bool true)(assert ((as # Bool) u))", "(# u)"),
        ("(declare-datatype D ((#) (c)))(assert ((_ is #) #))", "(is-# #)"),
        ("(declare-datatype D ((c (# Bool))))(assert (# (c true)))", "(# (c true))"),
        ("(assert (forall ((# U)) (= # u)))", "(forall # (= # u))"),
        ("(assert (let ((# u)) (= # (as # U))))", "(= u u)"),
        ("(assert (! (= u u) :named #))(assert #)", "(= u u)"),
    ],
)
def test_every_symbol_outside_the_core_is_free(template, meaning):
    for name in SYMBOLS:
        text = "(set-logic UFDT)(declare-sort U 0)(declare-const u U)" + template.replace("#", name)
        assert show(last_assertion(text)) == meaning.replace("#", name.strip("|"))


@pytest.mark.parametrize("name", SORTS.split())
@pytest.mark.parametrize(
    ("declaration", "sort"),
    [
        ("(declare-sort # 0)", "#"),
        ("(declare-sort # 1)", "(# Bool)"),
        ("(declare-datatype # (par (A B) ((c (a A) (b B)))))", "(# Bool Bool)"),
    ],
)
def test_every_sort_but_bool_is_free(name, declaration, sort):
    text = f"(set-logic UFDT){declaration}(declare-const k {sort})(define-fun f () {sort} k)"
    problem = parse_problem(text.replace("#", name) + "(check-sat)")
    found = problem.constants[0].sort
    assert (found.name, problem.heap) == (name.strip("|"), {})
    assert found.kind in ("declared", "datatype")


@pytest.mark.parametrize("text", ["(declare-const + Int)", "(set-logic LIA)(declare-sort Int 0)"])
def test_a_name_of_the_logic_itself_is_refused(text):
    with pytest.raises(InputError, match=r"built in|already declared"):
        parse_problem(text)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (f"{HEAP}(declare-const sep Bool)(assert (sep sep emp))", "(sep sep emp)"),
        ("(declare-fun abs (Int) Int)(assert (< (abs 1) 1))", "(< (abs 1) 1)"),
        (
            "(declare-sort Bag 0)(declare-const bag (Bag Int))(assert (= bag (bag 1 2)))",
            "(= bag (bag.make 1 2))",
        ),
        (
            "(declare-fun select ((Array Int Bool) Int) Bool)(declare-const a (Array Int Bool))"
            "(assert (and (select a 1) ((_ builtin select) a 1)))",
            "(and (select a 1) (array.select a 1))",
        ),
        ("(declare-const x' Bool)(assert (and |x'| x'))", "(and x' x')"),
        ("(assert (exists ((x Int) (x Bool)) x))", "(exists x,x x)"),
        ("(assert ((as < Bool) ((as + Int) 1 2) 3))", "(< (+ 1 2) 3)"),
        (f"{LIST}(assert ((as (_ is none) Bool) l))", "(is-none l)"),
        (f"{LIST}(assert (match l (((more _ _) true) (_ false))))", "(ite (is-more l) true false)"),
        (f"{LIST}(assert (match l ((more (= more l)))))", "(ite (is-none l) (= l l) (= l l))"),
        ("(define-fun f ((n Int)) Bool (and (< n 0) (! (< 1 2) :named a)))(assert a)", "(< 1 2)"),
        ("(assert (forall ((n Int)) (! true :named a)))(assert a)", "true"),
    ],
)
def test_valid_forms(text, meaning):
    assert show(last_assertion(text)) == meaning


def test_a_term_with_a_bound_variable_gets_no_name():
    with pytest.raises(InputError, match="undeclared symbol 'a'"):
        last_assertion("(assert (forall ((n Int)) (let ((m n)) (! (< m 0) :named a))))(assert a)")


def refusals(text):
    """For each command that is refused, whether it is for being unsupported."""
    script, found = Script(), []
    for command in read_commands([text], "f"):
        try:
            script.run(command)
        except Refusal as refusal:
            found.append(refusal.in_file("f").is_unsupported)
    return found


@pytest.mark.parametrize(
    "text",
    [
        "(assert (< 1.5e3 -2.5e1))",
        "(assert (fp.lt (fp #b0 #b01 #b1) ((_ to_fp 2 2) #xf)))",
        "(assert (= ((_ to_fp 8 24) RNE 1) (_ +zero 8 24)))",
        "(assert (set.member 1 (as set.universe (Set Int))))",
        f"(assert (< 0 {'9' * 5000}))",
        "(declare-heap (Bool Int))(assert sep.emp)(assert (pto true 1))",
        "(declare-const r Float32)(assert (< r r))",
        "(define-fun abs ((r Float32)) Int 0)(assert (< (abs 1) 1))",
        "(define-sort R () Float32)(declare-fun f (R) Bool)(define-const g Bool (f 1))(assert g)",
        "(define-funs-rec ((f () Bool) (g () Float32)) (true 0.0))(assert f)",
        "(declare-datatype D ((c) (d (s RegLan))))(assert (is-c c))(declare-const k D)(assert s)",
        "(declare-datatypes ((P 1)) ((par (T) ((p (s RegEx))))))"
        "(assert p)(declare-const k (P Int))",
        "(declare-sort-parameter T)(declare-fun same (T) T)(assert (same true))",
        "(assert (and (! true :named a) (< pi 1)))(assert a)",
    ],
    ids=lambda text: text[:40],
)
def test_every_command_is_unsupported(text):
    assert refusals(text) == [True] * len(list(read_commands([text], "f")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(assert (f 1))(assert 1)(assert (< true 1))(declare-const k Lock)", [False] * 4),
        ("(declare-const k Lock)(assert k)", [False, False]),
        ("(push 1)(declare-const r Float32)(pop 1)(assert r)", [True, False]),
        ("(declare-const r Float32)(declare-const r Bool)(assert r)", [True]),
    ],
)
def test_invalid_input_is_not_unsupported(text, expected):
    assert refusals(text) == expected
