"""What is printed means the same when it is sent back, whatever the script has called things."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.terms.model import FiniteMap, Sequence
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import Script
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.write_replies import value_text, write_definitions
from slsolver.syntax.write_smtlib import write_problem
from tests.support.scripts import Pipe

# In a template, $name is named by the test, and %name is the built-in one.
SYMBOLS = """nil emp sep.nil sep.emp sep pto wand mod abs - + < bag select store const set.empty
    set.union set.singleton seq.empty seq.unit bag.empty @heap x0 x1 t n n_1 x' |let| push is-c F"""
SORTS = "Int Set Bag Seq Array Field Space U Loc S' |par|"
DECLARATIONS = """(set-logic UFDT)(declare-sort $L 0)(declare-sort $P 1)
(declare-datatype $D (($none) ($some ($key %Int) ($next $L))))(declare-heap ($L $D))
(declare-const $x $L)(declare-const $k %Int)(declare-const $S (%Set %Int))
(declare-const $B (%Bag $L))(declare-const $a (%Array %Int $D))(declare-const $s (%Seq ($P Bool)))
(declare-fun $f ($D) $D)(declare-fun $g (%Int %Int) %Int)(declare-fun $h ($L $L $L) Bool)"""
ROLES = list(dict.fromkeys(re.findall(r"\$(\w+)", DECLARATIONS)))
SORT_ROLES = ["L", "P", "D"]
SYMBOL_ROLES = [role for role in ROLES if role not in SORT_ROLES]
# Through these, a formula mentions a constant beneath a binder of the same name.
ALIASES = "(let ((x! $x) (k! $k) (S! $S) (B! $B) (a! $a) (s! $s) (none! $none) (v! $x)) {})"
ATOMS = [
    "(%pto v! ($some (%- 1) (as %nil $L)))",
    "(%pto x! none!)",
    "%emp",
    "(= v! (as (_ builtin @e) $L))",
    "(%< (%+ k! (%mod k! 2)) ($g (%abs k!) ($key ($f none!))))",
    "((_ is $some) (%select (%store a! k! none!) 0))",
    "(= a! ((as %const (%Array %Int $D)) none!))",
    "(= S! (%set.union (%set.singleton k!) (as %set.empty (%Set %Int))))",
    "(distinct B! (%bag v! 2) (as %bag.empty (%Bag $L)))",
    "(= s! (as %seq.empty (%Seq ($P Bool))))",
    "($h v! x! ($next none!))",
]


@st.composite
def namings(draw):
    symbols, sorts = draw(st.permutations(SYMBOLS.split())), draw(st.permutations(SORTS.split()))
    return dict(zip(SYMBOL_ROLES, symbols, strict=False)) | dict(
        zip(SORT_ROLES, sorts, strict=False)
    )


def filled(template, naming):
    text = re.sub(r"%([^\s()]+)", r"(_ builtin \1)", template)
    return re.sub(r"\$(\w+)", lambda role: naming[role[1]], text)


def larger(parts):
    names = st.sampled_from([*SYMBOLS.split(), "@e", "true"])
    binder = "(exists (({0} $L)) (let ((v! {0})) {1}))"
    connectives = st.sampled_from(["(%sep {} {})", "(%wand {} {})", "(or {} (not {}))"])
    return st.builds(binder.format, names, parts) | st.builds(str.format, connectives, parts, parts)


FORMULAS = st.recursive(st.sampled_from(ATOMS), larger, max_leaves=6).map(ALIASES.format)


def send(script, text):
    for command in read_commands([text], "test"):
        script.run(command)
    return script


def shape(term, name_of, binders=()):
    """Terms have the same shape if they differ only in the names of bound variables."""
    value = term.value
    if term.op in ("exists", "forall"):
        binders, value = (*binders, *value), [name_of(each.sort) for each in value]
    elif term.op == "var" and value in binders:
        value = binders.index(value)
    elif term.op == "var" and value.is_nil:
        value = "nil"
    elif term.op == "select":
        value = name_of(value[0]), value[1]
    elif term.op in ("var", "call", "construct", "is"):
        value = name_of(value)
    return term.op, value, name_of(term.sort), [shape(a, name_of, binders) for a in term.args]


def by_first_use():
    numbers = {}
    return lambda thing: numbers.setdefault(thing, len(numbers))


@settings(max_examples=150)
@given(namings(), FORMULAS)
def test_a_definition_is_read_back(naming, formula):
    script = send(Script(), filled(f"{DECLARATIONS}(assert {formula})", naming))
    problem = script.problem()
    body = problem.assertions[0]
    (text,) = write_definitions(problem, [Function("F", (), BOOL, body)])
    again = send(script, text).signature.symbols[text.split()[1]]
    assert shape(again.body, id) == shape(body, id)


@settings(max_examples=100)
@given(namings(), FORMULAS)
def test_a_converted_script_is_read_back(naming, formula):
    problem = parse_problem(filled(f"{DECLARATIONS}(assert {formula})(check-sat)", naming))
    again = parse_problem(write_problem(problem))
    assert "builtin" not in write_problem(problem)
    assert shape(again.assertions[0], by_first_use()) == shape(
        problem.assertions[0], by_first_use()
    )


def values_of(sort):
    if sort.constructors:
        return st.one_of(
            st.tuples(st.just(each), st.tuples(*[values_of(field) for _, field in each.fields]))
            for each in sort.constructors
        )
    inner = [values_of(param) for param in sort.params]
    if sort.kind == "Set":
        return st.frozensets(inner[0], max_size=3)
    if sort.kind == "Seq":
        return st.lists(inner[0], max_size=2).map(lambda items: Sequence(tuple(items)))
    if sort.kind == "Bag":
        return st.dictionaries(inner[0], st.integers(1, 3), max_size=2).map(FiniteMap)
    if sort.kind == "Array":
        return st.builds(FiniteMap, st.dictionaries(*inner, max_size=2), inner[1])
    return st.integers(-2 if sort.kind == "Int" else 0, 2)


def evaluated(term):
    if term.op == "value":
        return term.value
    return apply(term.op, term.value, term.sort, [evaluated(arg) for arg in term.args])


@settings(max_examples=60)
@given(namings(), st.data())
def test_a_value_is_read_back(naming, data):
    script = send(Script(), filled(DECLARATIONS, naming))
    for constant in script.problem().constants:
        value = data.draw(values_of(constant.sort))
        text = value_text(value, constant.sort, script.namespace())
        (term,) = script.terms_about_model(next(read_commands([f"({text})"], "test")))
        assert (term.sort, evaluated(term)) == (constant.sort, value)


FACTS = """(and (%< $k 0) ((_ divisible 3) $k) (distinct ($f $none) $none)
    (= ($f ($some $k $x)) $none) (= ($g $k 1) 2) (= ($g 1 $k) $k)
    (%set.member $k $S) (%set.member 1 $S) (= (%select $a 1) ($some 2 $x)))"""
CELLS = "(%sep (%pto $x ($some $k (as %nil $L))) (%pto (as %@e $L) $none))"


@settings(max_examples=10)
@given(namings())
def test_a_model_makes_the_assertions_true(naming):
    declarations, facts = filled(DECLARATIONS, naming), filled(FACTS, naming)
    script = f"{declarations}(assert {facts})(check-sat)(get-model)"
    verdict, model = Pipe(steps=200_000)(script)
    assert verdict == "sat"
    definitions = model[1 : model.index("\n)")]
    sorts = declarations[: declarations.index("(declare-const")]
    assert Pipe(steps=200_000)(f"{sorts}{definitions}(assert (not {facts}))(check-sat)") == [
        "unsat"
    ]


def frame_is_right(prelude, left, right, dialect=None):
    """`(_ builtin sep)` is always the separating conjunction."""
    pipe = Pipe(steps=200_000)
    pipe.session.script = Script(dialect)
    (reply,) = pipe(f"{prelude}(assert {left})(get-frame rest () {right})")
    claim = f"(assert (not ((_ builtin sep) {right} rest)))(check-sat)"
    return pipe(reply[1:-1] + claim) == ["unsat"]


@settings(max_examples=10)
@given(namings())
def test_a_frame_is_entailed(naming):
    left = f"(and {CELLS} ((_ divisible 2) $k) (%< $k (%- 1)))"
    right = "(%pto $x ($some $k (as %nil $L)))"
    assert frame_is_right(*[filled(each, naming) for each in (DECLARATIONS, left, right)])


OF_2014 = """(declare-sort T 0)(declare-fun f () (Field T T))(declare-const x T)(declare-const y T)
(define-fun seg ((a T) (b T)) Space
  (or (= a b) (exists ((u T)) (and (distinct a b) (ssep (pto a (ref f u)) (seg u b))))))"""
OF_ASTRAL = """(declare-const x Loc)(declare-const y Loc)
(declare-const p DLS_t)(declare-const q DLS_t)"""
BLANKS = """(declare-sort L 0)(declare-sort U 0)(declare-datatype O ((no) (so (u U) (s (Set Int)))))
(declare-heap (L O))(declare-const x L)(declare-const y L)(declare-const o O)"""


@pytest.mark.parametrize(
    ("prelude", "left", "right", "dialect"),
    [
        (OF_2014, "(ssep (pto x (ref f y)) (pto y (ref f nil)))", "(pto x (ref f y))", None),
        (OF_2014, "(pto x (ref f y))", "(pto x (ref f y))", None),
        (OF_2014, "(ssep (pto x (ref f y)) (loop (seg y y)))", "(pto x (ref f y))", None),
        (OF_ASTRAL, "(sep (pto x y) (pto y nil) (ls y y))", "(pto x y)", "astral"),
        (OF_ASTRAL, "(sep (pto x y) (dls p q nil nil))", "(pto x y)", "astral"),
        (BLANKS, "(sep (pto x o) (pto y no))", "(pto x o)", None),
        (BLANKS, "(sep (pto x no) (pto y o))", "(pto x no)", None),
    ],
    ids=range(7),
)
def test_a_frame_uses_nothing_that_its_script_cannot_write(prelude, left, right, dialect):
    assert frame_is_right(prelude, left, right, dialect)


def test_an_element_is_told_from_a_constant_of_its_name():
    script = send(Script(), "(declare-sort U 0)(declare-const @U_0 U)")
    sort = script.problem().constants[0].sort
    assert value_text(0, sort, script.namespace()) == "(as (_ builtin @U_0) U)"
    assert value_text(1, sort, script.namespace()) == "(as @U_1 U)"


def test_deep_values_need_no_deep_stack():
    script = send(Script(), "(declare-datatype N ((z (n Int)) (s (p N))))(declare-const k N)")
    sort = script.problem().constants[0].sort
    value = (sort.constructors[0], (7,))
    for _ in range(5000):
        value = (sort.constructors[1], (value,))
    assert value_text(value, sort, script.namespace()) == f"{'(s ' * 5000}(z 7{')' * 5001}"


def test_conversion_keeps_an_unused_axiom():
    problem = parse_problem("(define-fun-rec f ((n Int)) Int (+ (f n) 1))(check-sat)")
    assert "(define-fun-rec f ((n Int)) Int\n  (+ (f n) 1))" in write_problem(problem)
