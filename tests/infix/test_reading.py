import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.terms.symbols import INT
from slsolver.kernel.terms.walks import subterms
from slsolver.syntax import smtlib
from slsolver.syntax.errors import InputError
from slsolver.syntax.infix import parse_entailment, parse_problem
from slsolver.syntax.write_smtlib import write_problem

DEFINITIONS = """data item { item link; int load; }
pred run(a, n) := a = nil & n = 0 \\/ (exists b. a->item{b, _} * run(b, n - 1));
"""
SAMPLE = DEFINITIONS + "checkentail x->item{load: 2*k, link: y} * run(y, 1) |- run(x, 2); // ok\n"


def assertion(formula):
    script = write_problem(parse_problem(f"{DEFINITIONS}checksat {formula};"))
    written = re.search(r"\(assert (.*)\)\n", script)[1]
    return written.replace("(_ emp item item_cell)", "emp").replace("(as nil item)", "nil")


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        ("x = y", "(and (= x y) emp)"),
        ("junk & x != null", "(and true (distinct x nil))"),
        ("x = y \\/ run(x, 1)", "(or (and (= x y) emp) (run x 1))"),
        ("emp & (i < 1 | i >= 3)", "(and emp (or (< i 1) (<= 3 i)))"),
        ("x = y * run(x, 1)", "(sep (and (= x y) emp) (run x 1))"),
        ("run(x, 1) * run(y, 1) & i > 0", "(and (sep (run x 1) (run y 1)) (< 0 i))"),
        ("i = 2 * x->item{x, i}", "(sep (and (= i 2) emp) (pto x (item x i)))"),
        ("run(x, 2 * (i + 1) - j - -3)", "(run x (- (- (* 2 (+ i 1)) j) (- 3)))"),
        ("run(x, i % 2 + j * -1)", "(run x (+ (mod i 2) (* j (- 1))))"),
        ("x->item{load: 1, link: y}", "(pto x (item y 1))"),
        ("x->item{_, _}", "(exists ((any item) (any_1 Int)) (pto x (item any any_1)))"),
        ("exists i. run(x, i) & !i = 0", "(exists ((i Int)) (and (run x i) (not (= i 0))))"),
        ("emp & i = 0 & (forall i. i = x)", "(and emp (= i 0) (forall ((i_1 item)) (= i_1 x)))"),
        ("run(empty, nil')", "(run empty |nil'|)"),
    ],
)
def test_meaning(formula, meaning):
    assert assertion(formula) == meaning


def test_sorts_are_inferred_through_later_definitions():
    problem = parse_problem(
        """checkentail p(x, y, z) & w = z |- emp;
        pred p(a, b, c) := q(b, a, c);  pred q(a, b, c) := a->outer{b} * b->inner{c};
        data outer { inner below; }; data inner { int key; }"""
    )
    assert [c.sort.name for c in problem.constants] == ["inner", "outer", "Int", "Int"]


def test_an_entailment_alone_has_its_records_inferred():
    (content,) = parse_entailment("x->box{y, 1} |- x->box{nil, _} * y->box{x, k}").heap.values()
    assert [sort.name for _, sort in content.constructors[0].fields] == ["box", "Int"]


def test_an_entailment_takes_definitions_but_not_the_question_from_a_file():
    problem = parse_entailment("run(p, k) |- emp", SAMPLE)
    assert [(c.name, c.sort is INT) for c in problem.constants] == [("p", False), ("k", True)]
    with pytest.raises(InputError, match=r"<entailment>:1:4: the data box is not declared"):
        parse_entailment("p->box{p} |- emp", SAMPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no checkentail"),
        ("checksat emp; checksat emp;", "3:15: this is a second question"),
        ("checksat emp", "3:13: expected an operator or ';', found the end of the input"),
        ("checkentail emp;", "3:16: expected an operator or '|-', found ';'"),
        ("check emp;", "3:1: expected data, pred, checkentail or checksat, found 'check'"),
        ("checksat\t(emp;", "3:10: this '(' is never closed"),
        ("checksat emp);", "3:13: this ')' closes nothing"),
        ("checksat x->item{x, 1);", "3:22: expected '}', found ')'"),
        ("checksat (x, y);", "3:12: a comma belongs"),
        ("/* checksat emp;", "3:1: this comment is never closed"),
        ("checksat walk(x);", "3:10: the predicate walk is not defined"),
        ("checksat run(x);", "3:10: run takes 2 arguments, not 1"),
        ("checksat run(x, x);", "3:17: x is a pointer to item, but an int is needed"),
        ("checksat x = nil & x < 1;", "3:20: x is a pointer, but an int is needed"),
        ("checksat x->item{x};", "3:13: item takes 2 fields, not 1"),
        ("checksat x->item{link: x, 1};", "3:13: either all fields are named or none"),
        ("checksat x->item{link: x, key: 1};", "3:27: item has no field key"),
        ("checksat x->item{link: x, link: x};", "3:27: the field link is named twice"),
        ("checksat x->y;", "3:13: expected a record"),
        ("checksat x = _;", "3:14: '_' stands only for"),
        ("checksat x;", "3:10: expected a formula, found a term"),
        ("checksat emp & x = y * emp;", "3:14: '&' joins two heaps"),
        (f"checksat i = {'9' * 5000};", "3:14: a number has more than"),
        ("pred p(a) := a = b; checksat emp;", "3:18: b is neither a parameter of p nor quantified"),
        ("pred p(a, a) := emp; checksat emp;", "3:11: the parameter a is named twice"),
        ("pred run() := emp; checksat emp;", "3:6: pred run is defined twice"),
        ("data box { set<int x; }", "3:20: expected '>', found 'x'"),
        ("data box { set<int>> x; }", "3:20: expected a name, found '>'"),
        (f"checksat S = {'{' * 300}{'}' * 300};", "3:1: a type is larger than the limit"),
        ("data box { float x; } checksat emp;", "3:12: the type float is none of int, bool"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError) as error:
        parse_problem(DEFINITIONS + text, "f.sb")
    assert str(error.value).startswith("f.sb:")
    assert message in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + SAMPLE,
        ("// first\n" + SAMPLE).replace("\n", "\r"),
        SAMPLE.replace("\n", "\r\n"),
        SAMPLE.replace(" ", "\u00a0"),
        SAMPLE.replace("*", "/* // é\n */*").rstrip(),
    ],
)
def test_layout_does_not_matter(text):
    assert write_problem(parse_problem(text)) == write_problem(parse_problem(SAMPLE))


def test_deep_input():
    assert assertion("(emp * " * 2_000 + "emp" + ")" * 2_000).count("sep") == 2_000


@pytest.mark.parametrize(
    ("opening", "innermost", "closing"),
    [
        ("!", "true", ""),
        ("exists j. ", "true", ""),
        ("if ", "true", " then true else false"),
        ("0 < abs(if ", "true", " then 1 else 2)"),
    ],
)
def test_nesting_needs_no_deep_stack(opening, innermost, closing):
    problem = parse_problem(f"checksat {opening * 1500}{innermost}{closing * 1500};")
    assert len(subterms(problem.assertions)) > 1500


WORDS = re.findall(r"\w+|\|-|->|:=|\\/|\S", SAMPLE + "! | % < ² ٣ junk forall true")


def read_or_reject(text):
    """Nothing but the input error is raised, and whatever is accepted is well sorted."""
    for parse in (parse_problem, parse_entailment):
        problem = None
        with suppress(InputError):
            problem = parse(text)
        if problem is not None:
            converted = smtlib.parse_problem(write_problem(problem))
            assert len(converted.assertions) == len(problem.assertions)


@settings(max_examples=70)
@given(
    st.lists(st.tuples(st.integers(0, 90), st.sampled_from(["", *WORDS]) | st.text()), max_size=3)
)
def test_damaged_text(edits):
    words = re.findall(r"\w+|\|-|->|:=|\\/|//|\S", SAMPLE)
    for index, replacement in edits:
        words[index % len(words)] = replacement
    read_or_reject(" ".join(words))


def larger(parts):
    signs = st.sampled_from(["*", "&", "\\/", "=", "<", "+", "%", "->", ","])
    shapes = ["({})", "exists x. {}", "!{}", "-{}", "run({}, i)", "item{{{}, 1}}", "link: {}"]
    joined = st.tuples(parts, signs, parts).map(" ".join)
    return joined | st.builds(str.format, st.sampled_from(shapes), parts)


ATOMS = ["x", "i", "1", "nil", "_", "emp", "x = y", "i < j", "run(x, j)", "y->item{x, _}", "p()"]


@settings(max_examples=70)
@given(st.recursive(st.sampled_from(ATOMS), larger, max_leaves=5))
def test_generated_text(formula):
    read_or_reject(f"{DEFINITIONS} checkentail {formula} |- emp;")


def test_threads_read_at_once():
    texts = [SAMPLE.replace("run(x, 2)", f"run(x, {number})") for number in range(40)]
    with ThreadPoolExecutor(8) as pool:
        scripts = list(pool.map(lambda text: write_problem(parse_problem(text)), texts))
    assert all(f"(not (run x {number}))" in script for number, script in enumerate(scripts))


@pytest.mark.parametrize(
    "program",
    [
        "slsolver.parse('(check-sat)'); assert 'pyparsing' not in sys.modules",
        "import pyparsing as pp; P = pp.ParserElement; P.set_default_whitespace_chars('\\t');"
        "P.inline_literals_using(pp.Suppress); P.enable_packrat();"
        "assert len(slsolver.parse_entailment('x->a{y} * p = q |- emp').constants) == 4;"
        "assert P.DEFAULT_WHITE_CHARS == '\\t'",
    ],
    ids=["it is loaded only for infix text", "the host's settings neither matter nor change"],
)
def test_pyparsing(program):
    subprocess.run([sys.executable, "-c", f"import sys, slsolver; {program}"], check=True)
