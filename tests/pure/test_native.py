"""Reals, bit-vectors and strings: their meaning against both back ends, and their way through."""

import pickle
from fractions import Fraction
from itertools import product

import cvc5
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import slsolver
from slsolver.certificate.verify import verify
from slsolver.kernel.reader import Unreadable, read_problem
from slsolver.kernel.sorting import result_sort
from slsolver.kernel.terms.model import Sequence
from slsolver.kernel.terms.operators import NATIVE_OPERATORS, OPERATORS, apply
from slsolver.kernel.terms.scalars import LAST_CHARACTER, Bits, literal_text, read_literal
from slsolver.kernel.terms.symbols import INT, REAL, SEQUENCE, STRING, Term, applied, bit_vector
from slsolver.runtime.options import Options
from slsolver.syntax.namespace import Namespace
from slsolver.syntax.write_replies import value_text
from slsolver.syntax.write_smtlib import write_problem
from tests.support.scripts import Pipe

WORDS = applied(SEQUENCE, INT)
EDGES = {
    INT: [-17, -1, 0, 1, 2, 3, 4, 48, LAST_CHARACTER, LAST_CHARACTER + 1],
    REAL: [Fraction(-5, 2), Fraction(-1), Fraction(0), Fraction(1, 3), Fraction(7)],
    STRING: ["", "a", "aba", "07", "-1", '"', "\\u{41}", "\0\xe9", "\u0663", "\ud800\udc00"],
    bit_vector(1): [Bits(0, 1), Bits(1, 1)],
    bit_vector(3): [Bits(number, 3) for number in range(8)],
    WORDS: [Sequence(items) for items in ((), (1,), (1, 1), (2, 1, 1, 1))],
}
SEARCHES = ("seq.indexof", "seq.replace", "seq.replace_all")


def applications(op):
    """Each as text, with its value as text."""
    row = OPERATORS[op]
    arities = {"real.-": (1, 2), "real.+": [2], "real.*": [2]}.get(op, [len(row.operands)])
    for sorts in [each for arity in arities for each in product(EDGES, repeat=arity)]:
        for indices in product((0, 1, 2, 5), repeat=row.indices):
            sort = result_sort(op, [Term("", (), each) for each in sorts], indices or None)
            head = f"(_ {row.spelling} {' '.join(map(str, indices))})" if indices else row.spelling
            for args in product(*map(EDGES.get, sorts)) if sort else ():
                operands = " ".join(map(text, args, sorts))
                if (value := apply(op, indices or None, sort, args)) is not None:
                    yield f"({head} {operands})", text(value, sort)


def text(value, sort):
    return value_text(value, sort, Namespace())


def by_z3(equation):
    """None where it does not work a term out."""
    truth = z3.simplify(z3.parse_smt2_string(f"(assert {equation})")[0])
    return z3.is_true(truth) if z3.is_true(truth) or z3.is_false(truth) else None


@pytest.fixture(scope="module")
def by_cvc5():
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setLogic("ALL")
    parser = cvc5.InputParser(solver)

    def truth(equation):
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, equation, "")
        return solver.simplify(parser.nextTerm()).getBooleanValue()

    return truth


@pytest.mark.parametrize("op", [*sorted(NATIVE_OPERATORS), *SEARCHES])
def test_each_operator_means_what_both_back_ends_say(op, by_cvc5):
    equations = [f"(= {term} {value})" for term, value in applications(op)]
    assert equations
    assert [each for each in equations if not by_cvc5(each)] == []
    if op != "seq.replace_all":  # which Z3 lacks
        assert [each for each in equations if by_z3(each) is False] == []


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text(st.sampled_from('\\u{}"0a2 \n\xe9\ud800\U0002ffff'), max_size=12))
def test_a_string_reads_back(characters):
    assert read_literal(literal_text(characters)) == (STRING, characters)


@pytest.mark.parametrize(
    "written",
    [r"\u0041", r"\u{41}", r"\u{2ffff}", r"\u{30000}", r"\u{}", r"\u41", r"\\u0041", r"\n", 'a""b'],
)
def test_escapes_are_read_as_cvc5_reads_them(written, by_cvc5):
    _, characters = read_literal(f'"{written}"')
    assert by_cvc5(f'(= "{written}" {literal_text(characters)})')


DECIDED = [
    ("(declare-const r Real)(assert (< 0 (* 3 r) 1))(assert (> r 0.3))", "sat"),
    ("(declare-const r Real)(assert (= (* 2 r) 1))(assert (is_int r))", "unsat"),
    ("(declare-const r Real)(assert (= (/ r 0) (ite (> r 1) 4 2.5)))", "sat"),
    ("(assert (distinct (/ 1 0) (/ 1.0 0.0)))", "unsat"),
    ("(declare-fun f (Real) Real)(assert (< (f 1) (f 1.5) (f 2)))", "sat"),
    ("(assert (forall ((r Real)) (exists ((s Real)) (< r s (+ r 1)))))", "sat"),
    (
        "(declare-fun f (Int) (_ BitVec 1))(assert (distinct (f 1) (f 2) #b0))",
        "unsat",
    ),
    ("(assert (forall ((w (_ BitVec 2))) (bvule w #b10)))", "unsat"),
    (
        "(declare-const w (_ BitVec 8))(assert (= (concat ((_ extract 3 0) w) #x1) (_ bv33 8)))",
        "sat",
    ),
    ("(declare-const S (Set (_ BitVec 2)))(assert (= (set.card S) 4))", "sat"),
    ('(declare-const s String)(assert (= (str.++ s "\\u{e9}""") (str.++ "a" s)))', "unsat"),
    ("(declare-const s String)(assert (= (str.to_int s) 42))(assert (= (str.len s) 3))", "sat"),
    (
        "(declare-const s (Seq Int))(assert (= (seq.++ (seq.unit 3) s) (seq.++ s (seq.unit 4))))",
        "unsat",
    ),
    ("(declare-const s (Seq Int))(assert (= (seq.len s) 40))", "sat"),
    ("(declare-const S (Set Int))(assert (> (set.card S) 30))", "sat"),
    (
        "(declare-const S (Set Int))"
        "(assert (set.member 1 S))(assert (set.member 5 S))(assert (< (set.card S) 2))",
        "unsat",
    ),
    ("(declare-const S (Set Int))(assert (set.member 1 S))(assert (> (set.choose S) 1))", "sat"),
    (
        "(declare-const S (Set Int))"
        "(assert (set.member 1 S))(assert (not (set.member (set.choose S) S)))",
        "unsat",
    ),
    ("(declare-const B (Bag Int))(assert (> (bag.count 1 (bag.setof B)) 1))", "unsat"),
    (
        "(declare-sort U 0)(declare-fun f (U) U)(declare-const a U)(declare-const b U)"
        "(assert (forall ((x U)) (and (distinct x (f x)) (or (= x a) (= x b)))))",
        "sat",
    ),
    (
        "(define-fun-rec f ((n Int)) Int (ite (<= n 0) 1 (* n (f (- n 1)))))(declare-const n Int)"
        "(assert (= (f n) 479001600))",
        "sat",
    ),
]


@pytest.mark.parametrize(("script", "verdict"), DECIDED)
def test_a_query_is_certified_under_both_readers(script, verdict):
    script += "(check-sat)"
    problem = pickle.loads(pickle.dumps(slsolver.parse(script)))
    with slsolver.Solver(steps=100_000) as solver:
        result = solver.check(problem)
        assert result.verdict == verdict
        assert result.explain()
        certificate = result.certificate()
    assert verify(read_problem(script), certificate, Options(pure="backend")) == verdict
    assert write_problem(read_problem(write_problem(problem))) == write_problem(problem)


@pytest.mark.parametrize(
    "script",
    [
        "(declare-datatype P ((p (a Int) (b Int)) (q)))(assert (distinct ((_ update a) q 1) q))",
        "(declare-datatype P (par (T) ((p (a T) (b Int)))))"
        "(assert (distinct ((_ update-field b) (p true 1) 2) (p true 2)))",
        "(declare-const S (Set Int))(assert (select (setminus (store S 1 true) (union S S)) 2))",
        "(declare-const S (Set Int))(assert (not (subset ((as const (Set Int)) false) S)))",
    ],
)
def test_the_spellings_of_clients(script):
    assert Pipe()(f"{script}(check-sat)") == ["unsat"]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("(= #x1 #b1)", "sort mismatch"),
        ("(= (bvadd 1 2) 3)", "sort mismatch"),
        ("(= ((_ extract 4 0) #x1) #x1)", "does not take"),
        ("(= ((_ repeat 0) #x1) #x1)", "does not take"),
        ("(= ((_ repeat 8000) #x1) #x1)", "larger than the limit"),
        ("(= (_ bv16 4) #x0)", "does not fit"),
        ("(= (_ bv0 0) #x0)", "at least one bit"),
        ("(= (div 1.5 2) 0)", "sort mismatch"),
        ('(= "é" "e")', r"write \\u\{e9\}"),
        ('(str.in_re "a" re.all)', "'str.in_re' is unsupported"),
        ("(= ((as const (Set Int)) true) set.empty)", "a set is finite"),
    ],
)
def test_both_readers_refuse(formula, cause):
    script = f"(assert {formula})(check-sat)"
    with pytest.raises(slsolver.InputError, match=cause):
        slsolver.parse(script)
    with pytest.raises(Unreadable):
        read_problem(script)


def test_an_irrational_is_no_model():
    assert Pipe()("(declare-const r Real)(assert (= (* r r) 2))(check-sat)") == ["unknown"]


def test_values_in_the_api():
    b = slsolver.Builder()
    r, w, s = b.constant("r", "Real"), b.constant("w", "(_ BitVec 8)"), b.constant("s", "String")
    low = slsolver.apply("extract", w, indices=[3, 0])
    facts = r / 2 == Fraction(1, 3), w == b.bits(-1, 8), low == b.bits(15, 4), s == b.string('é"\\')
    values = slsolver.Solver().check(b.problem(*facts)).model.values
    assert values == {"r": Fraction(2, 3), "w": 255, "s": 'é"\\'}


def test_a_finite_sort_is_listed():
    script = "(declare-sort U 0)(declare-const a U)(assert (forall ((x U)) (= x a)))(check-sat)"
    model = slsolver.Solver().check(slsolver.parse(script)).model
    assert model.universes == {"U": {model.values["a"]}}
    size = "(exists ((S (Set U))) (= (set.card S) 2))"
    assert Pipe()(f"{script}(get-value ({size}))")[-1].startswith("(error")


CELLS = "data c { real share; bv8 flags; string name; };"


@pytest.mark.parametrize(
    ("entailment", "verdict"),
    [
        ("x->c{r/2, _, _} & 0 < r <= 1 |- exists s. x->c{s, _, _} & 0 < s <= 0.5", "unsat"),
        (
            "x->c{_, bvand(w, #x0f), _} |- exists v. x->c{_, v, _} & bvextract(v, 7, 4) = #x0",
            "unsat",
        ),
        ("x->c{_, w, _} |- x->c{_, w, _} & bvult(w, bvadd(w, #x01))", "sat"),
        (
            'x->c{_, _, s ++ "//"} |- exists t. x->c{_, _, t} & len(t) > 1 & contains(t, "/")',
            "unsat",
        ),
        ('x->c{min(r, 1), _, s} & s < "b" |- x->c{r, _, s}', "sat"),
    ],
)
def test_the_infix_notation(entailment, verdict):
    with slsolver.Solver() as solver:
        result = solver.check(slsolver.parse_entailment(entailment, CELLS))
        assert result.verdict == verdict
        assert result.explain()


def test_a_frame_is_certified_and_reads_back(tmp_path):
    state = 'x->c{1, w, "a"} * y->c{r/3, zero_extend(bvextract(w, 3, 0), 4), s ++ "b"} & r > -0.5'
    taken = 'x->c{1, w, "a"}'
    with slsolver.Solver() as solver:
        found = solver.frame(slsolver.parse_entailment(f"{state} |- {taken}", CELLS))
        assert (found.verdict, found.certified) == ("found", True)
        assert '"found"' in found.certificate()
        call = found.infix.removeprefix("pred ").partition(" :=")[0]
        again = slsolver.parse_entailment(f"{state} |- {taken} * {call}", CELLS + found.infix)
        assert solver.check(again).verdict == "unsat"
