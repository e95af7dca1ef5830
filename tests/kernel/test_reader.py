"""The kernel's reader: what it reads scripts as, what it refuses, and that the solver's agrees."""

import re
import sys
from random import Random

import pytest

from scripts.fuzzing.verdicts import FAMILIES
from slcomp_bench.smtlib.sexpr import write
from slsolver.kernel.reader import Unreadable, read_problem
from slsolver.kernel.sorting import fits_operands
from slsolver.kernel.terms.walks import subterms, with_definitions
from slsolver.syntax.files import load
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.write_smtlib import write_problem
from tests.support.isomorphism import shape
from tests.support.scripts import EXAMPLES, PROBLEMS, show

FOLDERS = sorted({path.parent for path in PROBLEMS.rglob("*.smt2")})
UNREAD_ABBREVIATIONS = re.compile(r"set\.is_|seq\.(at|prefixof|suffixof)")

HEAP = "(declare-sort L 0) (declare-heap (L L))"
TWO_HEAPS = "(declare-sort L 0) (declare-sort M 0) (declare-heap (L M) (M L))"
LIST = "(declare-datatype List (par (T) ((none) (cons (head T) (tail (List T))))))"
PRELUDE = f"""{HEAP} {LIST} (declare-sort U 0)
    (declare-datatypes ((Pair 2) (Colour 0))
      ((par (A B) ((pair (first A) (second B)))) ((red) green (blue))))
    (declare-const x L) (declare-fun y () L) (declare-const p Bool) (declare-const q Bool)
    (declare-const i Int) (declare-const j Int) (declare-const l (List Int))
    (declare-const c Colour) (declare-const S (Set Int)) (declare-const a (Array Int L))
    (declare-fun f (Int L) Int)"""

# A formula after the prelude, and the term that it is.
FORMULAS = [
    ("(and p)", "(and p)"),
    ("(or true false (not p))", "(or true false (not p))"),
    ("(=> p q p)", "(or (not p) (not q) p)"),
    ("(implies p q)", "(or (not p) q)"),
    ("(xor p q true)", "(not (= (not (= p q)) true))"),
    ("(= i j 0)", "(and (= i j) (= j 0))"),
    ("(distinct i j 0)", "(distinct i j 0)"),
    ("(< i j 10)", "(and (< i j) (< j 10))"),
    ("(> i j)", "(< j i)"),
    ("(>= i j 0)", "(and (<= 0 j) (<= j i))"),
    ("(= (- i) (- i j 1))", "(= (- i) (- i j 1))"),
    ("(= (div i j 2) (mod (abs i) 3))", "(= (div (div i j) 2) (mod (abs i) 3))"),
    ("((_ divisible 3) i)", "(= (mod i 3) 0)"),
    ("(= x (ite p nil y))", "(= x (ite p nil:L y))"),
    ("(= |i| (|f| 1 |x|))", "(= i (f 1 x))"),
    # Heaps
    ("(sep (pto x y))", "(sep (pto x y))"),
    ("(wand emp (sep sep.emp (_ emp L L) (as emp U U)))", "(wand emp (sep emp emp emp))"),
    ("(pto nil sep.nil)", "(pto nil:L nil:L)"),
    ("(= (as nil L) (as sep.nil L))", "(= nil:L nil:L)"),
    # Collections
    (
        "(= S (set.insert i j set.empty))",
        "(= S (set.union (set.union (set.singleton i) (set.singleton j)) set.empty))",
    ),
    (
        "(set.subset (as set.empty (Set Int)) (set.inter S S S))",
        "(set.subset set.empty (set.inter (set.inter S S) S))",
    ),
    ("(bag.member x (bag y 2))", "(bag.member x (bag.make y 2))"),
    ("(= x (seq.nth (seq.unit y) 0))", "(= x (seq.nth (seq.unit y) 0))"),
    (
        "(= (store a 1 (select a 2)) ((as const (Array Int L)) x))",
        "(= (array.store a 1 (array.select a 2)) (array.const x))",
    ),
    # Datatypes
    ("(= l (cons (head l) none))", "(= l (cons (head l) none))"),
    ("(= (as none (List L)) ((as cons (List L)) x none))", "(= none (cons x none))"),
    ("(is-none l)", "(is-none l)"),
    ("(second (pair x p))", "(second (pair x p))"),
    ("(and ((_ is cons) l) ((_ is |green|) c))", "(and (is-cons l) (is-green c))"),
    (
        "(match l ((none p) ((cons h t) (= t (cons h t)))))",
        "(ite (is-none l) p (= (tail l) (cons (head l) (tail l))))",
    ),
    ("(match l (((cons _ _) p) (_ q)))", "(ite (is-cons l) p q)"),
    (
        "(match l (((cons _ t) (= t l)) (cons (= cons l))))",
        "(ite (is-cons l) (= (tail l) l) (= l l))",
    ),
    (
        "(match c ((blue p) (blue q) (other (= other c))))",
        "(ite (is-blue c) p (ite (is-red c) (= c c) (= c c)))",
    ),
    ("(match (pair p q) (((pair q p) q)))", "(first (pair p q))"),
    # Scopes
    ("(let ((p q) (q p)) (and p q))", "(and q p)"),
    ("(and (let ((p q)) (and (let ((p true)) p) p)) p)", "(and (and true q) p)"),
    ("(let ((u x)) (exists ((x L)) (= x u)))", "(exists x (= x x))"),
    ("(forall ((x Int) (x Bool)) x)", "(forall x,x x)"),
    ("(exists ((f Int)) (= f (f f x)))", "(exists f (= f (f f x)))"),
    ("(exists ((|let| Bool) (|1| Int)) (and |let| (= |1| 1)))", "(exists let,1 (and let (= 1 1)))"),
    ("(exists ((nil L)) (= (as nil L) sep.nil))", "(exists nil (= nil nil:L))"),
    ("(exists ((@a U)) (= (as @a U) @a))", "(exists @a (= @a @a))"),
    ("(and (! (not p) :weight 1 :pattern (q) :named n :final) n)", "(and (not p) (not p))"),
    ("(let ((u p)) (! u :weight n))", "p"),
]

# A script without its last `check-sat`, and its assertions.
SCRIPTS = [
    ("", ""),
    ('; (assert false)\r(assert true)(echo "a ""|;)")(set-info :source |\\ ";(|)', "true"),
    ("(set-logic ALL)(set-option :seed 1)(assert true)(check-sat)(get-model)(labels)", "true"),
    ("(assert true)(check-sat-assuming (false))", "true"),
    ("(assert true)(push 1)(assert false)(pop 1)", "true"),
    ("(push)(assert true)(push 2)(assert false)(pop)(assert false)(pop 1)(pop 0)", "true"),
    ("(assert true)(push 0)(push 2)(assert false)(push 1)(pop 3)", "true"),
    ("(push)(declare-const a Int)(pop)(declare-const a Bool)(assert a)", "a"),
    ("(push)(declare-fun f (Int) Int)(define-fun-rec p () Bool p)(pop)", ""),
    (f"(push){HEAP}{LIST}(assert (= (as @a L) (as @b L)))(pop){HEAP}{LIST}", ""),
    ("(declare-const a Int)(assert false)(reset)(declare-const a Bool)(assert a)", "a"),
    ("(declare-const a Int)(push)(assert false)(reset-assertions)(declare-const a Bool)", ""),
    ("(declare-heap (Int (Set Int)))(assert false)(reset-assertions)(assert emp)", "emp"),
    (f"{HEAP}(reset-assertions){HEAP}", ""),
    (
        "(set-option :global-declarations true)"
        "(push)(declare-const a Bool)(assert false)(pop)(reset-assertions)(assert a)",
        "a",
    ),
    ("(set-option :global-declarations false)(push)(declare-const a Bool)(pop)", ""),
    # Definitions
    ("(define-const k Int (+ 1 2))(assert (= k k))", "(= (+ 1 2) (+ 1 2))"),
    ("(define-fun p ((n Int)) Bool (< n 1))(define-fun q () Bool (p 2))(assert q)", "q"),
    ("(define-fun q () Bool (! true :named n))(assert n)", "true"),
    ("(define-fun-rec f ((n Int)) Int (f n))(assert (= 1 (f 1)))", "(= 1 (f 1))"),
    ("(define-funs-rec ((p () Bool) (q ((b Bool)) Bool)) ((q p) (or b p)))(assert p)", "p"),
    ("(declare-sort Box 1)(declare-const b (Box Int))(declare-const c (Box Bool))", ""),
    ("(define-sort N () Int)(declare-const n N)(assert (< n 1))", "(< n 1)"),
    (
        "(define-sort M (T Int) (Array T Int))(declare-const m (M Int Bool))(assert (select m 1))",
        "(array.select m 1)",
    ),
    ("(declare-datatypes ((A 0) (B 0)) (((a (b B))) ((c (d A)) (e (s (Set A))))))", ""),
    (f"{LIST}(declare-datatype Tree ((node (children (List Tree)))))", ""),
    ("(declare-datatype D ((d (a (Array Int Int)))))", ""),
    (f"{TWO_HEAPS}(declare-const x L)(assert (pto x nil))", "(pto x nil:M)"),
    # Names that are built in too
    (
        "(define-fun mod ((m Int) (n Int)) Int (mod m n))(assert ((_ divisible 2) (mod 1 2)))",
        "(= (mod (mod 1 2) 2) 0)",
    ),
    (
        "(declare-const bag Int)(assert (bag.member bag (bag bag 1)))",
        "(bag.member bag (bag.make bag 1))",
    ),
    (f"{HEAP}(declare-const emp Bool)(assert (sep emp sep.emp (_ emp L L)))", "(sep emp emp emp)"),
    (f"{HEAP}(declare-const nil L)(assert (= (as nil L) (as sep.nil L)))", "(= nil nil:L)"),
    (
        f"{HEAP}(declare-datatype D ((nil)))(assert (pto (as nil L) (as nil L)))",
        "(pto nil:L nil:L)",
    ),
    (
        f"{HEAP}(declare-datatype D (par (T) ((nil))))(assert ((_ is nil) (as nil (D L))))",
        "(is-nil nil)",
    ),
    ("(declare-sort Set 0)(declare-const s (Set Set))(assert (= s s))", "(= s s)"),
    # Elements
    (
        f"{TWO_HEAPS}(assert (pto (as @a L) (as @a M)))(assert (= (as @b L) (as @a L)))",
        "(pto @a @a) (= @b @a) (distinct @a @b)",
    ),
    (f"{HEAP}(declare-const @a L)(assert (= (as @a L) (as @b L)))", "(= @a @b)"),
]

# A formula after the prelude, and the cause of its refusal.
BAD_FORMULAS = [
    ("i", "expected the sort Bool, found Int"),
    ("(= i x)", "expected the sort Int, found L"),
    ("(= i (ite p i x))", "expected the sort Int, found L"),
    ("(= 1 (f x 1))", "expected the sort Int, found L"),
    ("(= 1 (set.card l))", "expected (Set T), found (List Int)"),
    ("(head (pair p p))", "expected the sort (List Bool), found (Pair Bool Bool)"),
    ("(exists ((u L)) u)", "expected the sort Bool, found L"),
    ("(as i Bool)", "expected the sort Bool, found Int"),
    ("((as not Int) p)", "expected the sort Int, found Bool"),
    ("(= set.empty S)", "the sort of this term is unclear"),
    ("(let ((e none)) p)", "the sort of this term is unclear"),
    ("r", "no symbol r takes 0 operands"),
    ("(not p q)", "no symbol not takes 2 operands"),
    ("(= p)", "no symbol = takes 1 operands"),
    ("(p q)", "no symbol p takes 1 operands"),
    ("(= 1 (f 1))", "no symbol f takes 1 operands"),
    ("(= 1 (f 1 x x))", "no symbol f takes 3 operands"),
    ("(and (exists ((u Bool)) u) u)", "no symbol u takes 0 operands"),
    ("(let ((u p) (v u)) v)", "no symbol u takes 0 operands"),
    ("(= i -1)", "no symbol -1 takes 0 operands"),
    ("(= i |1|)", "no symbol 1 takes 0 operands"),
    ("((as let Bool) ((u p)) u)", "'let' is not a symbol"),
    *[(f"(= i {atom})", "is not a symbol") for atom in ("01", "1.", "#x", '"é"', ":k", "i'")],
    *[(f"(= i {atom})", "is not a symbol") for atom in ("é", "٣", "|a\\b|", "1" * 4001)],
    ("()", "expected a term"),
    ("(p)", "expected a term"),
    ("(exists () p)", "'exists' is not a symbol"),
    ("(exists (ab) p)", "expected a pair"),
    ("(exists ((u L L)) p)", "expected a pair"),
    ("(let ((u p) (|u| q)) u)", "a name is bound twice"),
    ("(! p q)", "'!' is not a symbol"),
    ("(! p :named q)", "q is already declared"),
    ("(exists ((u Bool)) (! u :named n))", ":named is in the scope of a local name"),
    ("((_ divisible 0) i)", "the divisor is 0"),
    ("((_ divisible j) i)", "expected a symbol"),
    ("((_ is head) l)", "expected a symbol"),
    ("((_ is red) l)", "expected the sort Colour, found (List Int)"),
    ("((_ is red) c c)", "expected a symbol"),
    ("(is-head l)", "no symbol is-head takes 1 operands"),
    ("(as-red c)", "no symbol as-red takes 1 operands"),
    ("(is-red c c)", "no symbol is-red takes 2 operands"),
    ("(pto i x)", "Int is not a location sort"),
    ("(pto x i)", "expected the sort L, found Int"),
    ("(pto x)", "no symbol pto takes 1 operands"),
    ("(= i nil)", "expected the sort Int"),
    ("(= (as nil U) (as nil U))", "U is not a location sort"),
    ("(_ emp V L)", "undeclared sort V"),
    ("(_ emp L V)", "undeclared sort V"),
    ("(= (as @a Int) 1)", "no symbol @a takes 0 operands"),
    ("(= (as b L) x)", "no symbol b takes 0 operands"),
    ("(match i ((u p)))", "Int is not a datatype"),
    ("(match c ((red p) (blue q)))", "this match lacks a case"),
    ("(= (match c ((red p) (u i))) p)", "expected the sort Bool, found Int"),
    ("(match l (((cons h) p) (u q)))", "this pattern fits no constructor"),
    ("(match l (((pair h t) p) (u q)))", "this pattern fits no constructor"),
    ("(match l (((cons h h) p) (u q)))", "a name is bound twice"),
    ("(match l ((() p)))", "expected a symbol"),
]

# A script without its last `check-sat`, and the cause of its refusal.
BAD_SCRIPTS = [
    ("(push 1) (set-option :global-declarations true)", "comes after"),
    ("(declare-const |a\rb| Int)", "carriage return"),
    (")", "unexpected ')'"),
    ("checksat x = x;", "unexpected 'checksat'"),
    ("(echo |a)", "unexpected '|'"),
    ('(echo "a)', "unexpected '\"'"),
    ("(assert true", "never closed"),
    ("(check-sat-assuming (1))", "expected the sort Bool, found Int"),
    ("(exit)", "there is no check-sat"),
    ("()", "unknown or malformed command"),
    ("(assert true false)", "unknown or malformed command"),
    ("(assert-soft false)", "unknown or malformed command"),
    ("(get-rid-of-everything)", "unknown or malformed command"),
    ("(declare-axiom l () true false)", "unknown or malformed command"),
    ("(set-logic QF_S)", "of the 2014 dialect"),
    ("(set-logic QF_SLRD)", "of the 2014 dialect"),
    ("(set-logic QF_SLRDI)", "of the 2014 dialect"),
    ("(declare-sort T 0)(declare-fun next () (Field T T))", "undeclared sort Field"),
    ("(define-fun p () Space emp)", "undeclared sort Space"),
    ("(set-option :global-declarations 1)", "expected true or false"),
    ("(declare-sort T 0)(set-option :global-declarations true)", "comes after a declaration"),
    ("(push 1000)", "unknown or malformed command"),
    ("(pop x)", "unknown or malformed command"),
    ("(push 1)(pop 2)", "there is no level to pop"),
    ("(push 1)(reset-assertions)(pop 1)", "there is no level to pop"),
    ("(push)(declare-const p Bool)(pop)(assert p)", "no symbol p"),
    ("(push)(declare-datatype D ((d)))(pop)(assert ((_ is d) 1))", "expected a symbol"),
    (f"{HEAP}(reset-assertions)(assert emp)", "emp needs a declare-heap"),
    ("(declare-datatype D ((d)))(declare-heap (Int D))(reset-assertions)(assert emp)", "emp needs"),
    # Symbols
    ("(declare-const p Bool)(declare-fun |p| (Int) Int)", "p is already declared"),
    ("(declare-const and Bool)", "and is built in"),
    ("(declare-const + Int)", "+ is built in"),
    ("(declare-const (p) Int)", "expected a symbol"),
    ("(define-const k Int true)", "expected the sort Int, found Bool"),
    ("(define-fun p () Bool p)", "no symbol p"),
    ("(define-fun p () Bool 1)", "expected the sort Bool, found Int"),
    ("(define-fun p Bool true)", "expected a name, parameters and a sort"),
    ("(define-fun-rec p () Bool 1)", "expected the sort Bool, found Int"),
    ("(define-funs-rec ((p () Bool)) (true true))", "unknown or malformed command"),
    # Sorts
    ("(declare-const r Float32)", "undeclared sort Float32"),
    ("(declare-const s Set)", "undeclared sort Set"),
    ("(declare-const i (Int))", "expected a symbol"),
    ("(declare-sort T 0)(declare-const t (T Int))", "wrong number of sorts after T"),
    ("(declare-sort T x)", "unknown or malformed command"),
    ("(declare-sort Int 0)", "the sort Int is built in"),
    ("(define-sort Set (T) T)", "the sort Set is built in"),
    ("(declare-sort T 0)(define-sort T () Int)", "the sort T is already declared"),
    ("(define-sort A () B)(declare-sort B 0)", "undeclared sort B"),
    ("(define-sort A (T T) T)", "a name is bound twice"),
    (f"(declare-const s {'(Set ' * 200} Int {')' * 200})", "this sort is too large"),
    ("(declare-datatype D (par (T) ((d) (e (f (D (Array T T)))))))", "this sort is too large"),
    ("(declare-datatype D d)", "expected a list of constructors"),
    ("(declare-datatype D (()))", "expected a symbol"),
    ("(declare-datatype D ())", "a datatype has no value"),
    ("(declare-datatypes ((A 0) (B 0)) (((a)) ((b (x A) (y B)))))", "a datatype has no value"),
    (
        "(declare-datatype P (par (T) ((p (x T)))))(declare-datatype D ((d (y (P D)))))",
        "has no value",
    ),
    ("(declare-datatype D ((d) (e (f (Array D Bool)))))", "contains itself"),
    ("(declare-datatype D ((d) (e (f (Set (Array Int D))))))", "contains itself"),
    ("(declare-datatype D (par (T) ((d) (e (f (Array Int (D Int)))))))", "contains itself"),
    ("(declare-datatype D ((d (e Int)) (e)))", "e is already declared"),
    ("(declare-datatypes ((D 1)) (((d))))", "wrong number of parameters"),
    ("(declare-datatypes () ((D d)))", "unknown or malformed command"),
    # Heaps
    *[(f"(assert {each})", "needs a declare-heap") for each in ("sep.emp", "(_ emp Int Int)")],
    *[(f"(assert {each})", "needs a declare-heap") for each in ("(sep true)", "(wand true true)")],
    *[(f"(assert {each})", "needs a declare-heap") for each in ("(pto 1 1)", "(= nil 1)")],
    ("(declare-heap)", "unknown or malformed command"),
    (f"{HEAP}(declare-heap (Int Int))", "the heap is already declared"),
    ("(declare-heap (Bool Int))", "Bool has no addresses"),
    ("(declare-heap (Int Int) (Int Bool))", "Int is listed twice"),
    (f"{TWO_HEAPS}(assert (pto nil nil))", "the sort of nil is unclear"),
]


def shown(problem):
    return " ".join(map(show, problem.assertions))


def read_as_the_solver_does(text):
    problem = read_problem(text)
    assert all(map(fits_operands, with_definitions(problem.assertions)))
    assert shape(problem) == shape(parse_problem(text))
    return problem


def refusal(text):
    with pytest.raises(Unreadable) as raised:
        read_problem(text)
    return raised.value


@pytest.mark.parametrize(("formula", "term"), FORMULAS)
def test_formula(formula, term):
    assert shown(read_as_the_solver_does(f"{PRELUDE}(assert {formula})(check-sat)")) == term


@pytest.mark.parametrize(("script", "assertions"), SCRIPTS)
def test_script(script, assertions):
    assert shown(read_as_the_solver_does(f"{script}(check-sat)")) == assertions


@pytest.mark.parametrize(("formula", "cause"), BAD_FORMULAS, ids=lambda text: text[:60])
def test_refused_formula(formula, cause):
    assert cause in refusal(f"{PRELUDE}(assert {formula})(check-sat)").cause


@pytest.mark.parametrize(("script", "cause"), BAD_SCRIPTS, ids=lambda text: text[:60])
def test_refused_script(script, cause):
    assert cause in refusal(f"{script}(check-sat)").cause


@pytest.mark.parametrize(
    ("script", "assertions"),
    [
        ("(assert true)(check-sat)(assert false)(declare-heap (Int Int))", "true"),
        ("(push)(assert false)(check-sat)(pop)(reset)", "false"),
        (
            "(assert true)(check-sat)(check-sat-assuming ((not true) false))",
            "true (not true) false",
        ),
        ("(assert true)(check-sat)(exit)(assert false)(check-sat) ) |", "true"),
    ],
)
def test_the_last_check_is_read(script, assertions):
    assert shown(read_as_the_solver_does(script)) == assertions


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: there is no check-sat"),
        ("(check-sat)\n(check-sat true)", "line 2: malformed check-sat"),
        ("; a\n(echo |\n|)\r\n(assert\np)(check-sat)", "line 4: no symbol p takes 0 operands"),
        ("(check-sat)\n\n(assert\n(not", "line 3: this command is never closed"),
        ("(check-sat)\n\nx", "line 3: unexpected 'x'"),
    ],
)
def test_a_refusal_gives_the_line_of_the_command(text, message):
    assert str(refusal(text)) == message


def test_an_assertion_has_the_line_of_its_command():
    problem = read_problem("(assert true)\n\n(assert\nfalse)\n(check-sat-assuming (true))")
    assert [each.position[0] for each in problem.assertions] == [1, 3, 5]


def test_sorts_and_constants_are_made_in_order():
    problem = read_problem(
        "(declare-sort A 0)(declare-sort B 0)(declare-const b B)(declare-const a A)(check-sat)"
    )
    b, a = problem.constants
    assert a.sort.nil.rank < b.sort.nil.rank < b.rank < a.rank


def test_a_let_is_shared():
    steps = "(let ((p (and p p))) " * 100
    problem = read_problem(f"(declare-const p Bool)(assert {steps} p {')' * 100})(check-sat)")
    assert len(subterms(problem.assertions)) == 101


def test_a_term_too_deep_for_the_stack_is_refused():
    text = f"\n(assert {'(not ' * 1000} true {')' * 1000})(check-sat)"
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    try:
        assert str(refusal(text)) == "line 2: this command is nested too deeply"
    finally:
        sys.setrecursionlimit(limit)


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_scripts_are_read_as_the_solver_does(family):
    texts = [write(FAMILIES[family].generate(Random(seed))) for seed in range(25)]
    readable = [text for text in texts if not UNREAD_ABBREVIATIONS.search(text)]
    assert len(readable) > 10
    for text in readable:
        read_as_the_solver_does(text)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: str(path.relative_to(PROBLEMS)))
def test_problems_are_read_as_the_solver_does(folder):
    for path in sorted(folder.glob("*.smt2")):
        read_as_the_solver_does(path.read_text("utf-8") + "\n(check-sat)")  # a frame's has none


def assert_conversion_is_isomorphic(problem):
    converted = read_as_the_solver_does(write_problem(problem))
    assert shape(converted, is_exact=False) == shape(problem, is_exact=False)


@pytest.mark.parametrize("path", sorted(PROBLEMS.rglob("*.sb"))[::25], ids=lambda path: path.name)
def test_conversion_of_infix_problems(path):
    assert_conversion_is_isomorphic(load(path))


@pytest.mark.parametrize(
    ("name", "dialect"), [("dialect_2014.smt2", None), ("spen.smt", None), ("astral.smt", "astral")]
)
def test_conversion_of_other_dialects(name, dialect):
    assert_conversion_is_isomorphic(load(EXAMPLES / name, dialect))


def test_conversion_keeps_the_positions_of_functions():
    declarations = (
        "(declare-fun unused (Bool) Int)(declare-fun f (Int) Int)(declare-fun g (Int) Bool)"
    )
    assert_conversion_is_isomorphic(parse_problem(f"{declarations}(assert (g (f 1)))(check-sat)"))
