"""Collections, conditionals, the connectives of heaps and frame questions, read and printed."""

import pytest

from slsolver.syntax.errors import InputError
from slsolver.syntax.infix import parse_problem, parse_question
from slsolver.syntax.write_preds import definitions
from tests.support.scripts import show

DATA = """data item { item link; int load; bool on; }
data chest { set<int> S; bag<int> B; seq<item> s; }
pred run(a) := a = nil \\/ (exists b. a->item{link: b} * run(b));
"""
CHEST = "c->chest{S, B, s} & "
PURE = [
    (
        "S = {i, 2} - {}",
        "(= S (set.minus (set.union (set.singleton i) (set.singleton 2)) set.empty))",
    ),
    (
        "B + B + bag{i} = bag{}",
        "(= (bag.union_disjoint (bag.union_disjoint B B) (bag.make i 1)) bag.empty)",
    ),
    ("s = [nil] ++ rev(s)", "(= s (seq.++ (seq.unit nil:item) (seq.rev s)))"),
    ("i notin inter(S, S)", "(not (set.member i (set.inter S S)))"),
    ("x in s", "(seq.contains s (seq.unit x))"),
    ("union(B, B) subset B - B", "(bag.subbag (bag.union_max B B) (bag.difference_subtract B B))"),
    (
        "2 * len(s) = card(S) * count(i, B)",
        "(= (* 2 (seq.len s)) (* (set.card S) (bag.count i B)))",
    ),
    ("all(S) < i", "(forall x (or (not (set.member x S)) (< x i)))"),
    (
        "all(S) >= all(B)",
        "(forall x,y (or (not (bag.member x B)) (not (set.member y S)) (<= x y)))",
    ),
    ("0 <= i < j != 3", "(and (<= 0 i) (< i j) (distinct j 3))"),
    ("(i < j) = (j < 3)", "(= (< i j) (< j 3))"),
    ("i = min(j, 1) / 2 % abs(j)", "(= i (mod (div (ite (<= j 1) j 1) 2) (abs j)))"),
    ("i - (j - 1) = max(j, -1)", "(= (- i (- j 1)) (ite (<= (- 1) j) j (- 1)))"),
    ("i = if j < 0 then -j else j + 1", "(= i (ite (< j 0) (- j) (+ j 1)))"),
    ("(i = 1 => j = 1 => false)", "(or (not (= i 1)) (or (not (= j 1)) false))"),
    ("(i = 1 <=> contains(s, s))", "(= (= i 1) (seq.contains s s))"),
]
SPATIAL = [
    ("x->item{on: i < 1}", "(exists any,any (pto x (item any any (< i 1))))"),
    ("x->item{x, 1, b} & !b", "(and (pto x (item x 1 b)) (not b))"),
    ("i = if j < 0 then 0 else j & run(x)", "(and (= i (ite (< j 0) 0 j)) (run x))"),
    ("i = len([x]) * run(x)", "(sep (and (= i (seq.len (seq.unit x))) emp) (run x))"),
    ("if x = nil then i = 0 else run(x)", "(ite (= x nil:item) (and (= i 0) emp) (run x))"),
    (
        "run(x) * run(y) -* x = y -* run(y)",
        "(wand (sep (run x) (run y)) (wand (and (= x y) emp) (run y)))",
    ),
    ("run(x) * junk & !emp & !(x = y)", "(and (sep (run x) true) (not emp) (not (= x y)))"),
    ("forall u. run(u) => u = x", "(forall u (or (not (run u)) (= u x)))"),
    ("run(in) & in in {if}", "(and (run in) (set.member in (set.singleton if)))"),
]


def read(formula):
    return parse_problem(f"{DATA}checksat {formula};").assertions[0]


@pytest.mark.parametrize(("formula", "meaning"), PURE)
def test_pure_meaning(formula, meaning):
    assert show(read(CHEST + formula).args[1]) == meaning


@pytest.mark.parametrize(("formula", "meaning"), SPATIAL)
def test_spatial_meaning(formula, meaning):
    assert show(read(formula)) == meaning


def printed(body, params="c, S, B, s, i, j, x"):
    problem = parse_problem(f"{DATA}pred p({params}) := {body}; checksat p({params});")
    return definitions([problem.assertions[0].value])[0].partition(" := ")[2][:-1]


@pytest.mark.parametrize("formula", [formula for formula, _ in PURE])
def test_what_is_printed_is_read_again(formula):
    text = printed(CHEST + formula)
    assert printed(text) == text
    if "!=" not in formula and "=> j" not in formula:  # these come back flattened
        assert show(read(text)) == show(read(CHEST + formula))


@pytest.mark.parametrize(
    "body",
    [
        "emp & x = nil \\/ (exists u. x->item{u, i - 1, true} * run(u) & all(S) < i)",
        "junk * (run(x) -* run(x) & !emp)",
        "junk & x != nil",
    ],
)
def test_a_definition_is_printed_as_it_was_written(body):
    assert printed(body) == body.replace("junk & x", "junk & true & x")


def test_a_frame_question_has_its_variables_and_unused_names():
    problem, query = parse_question(
        DATA + "inferbiabduct run(frame) |- exists u. frame->item{link: u};"
    )
    assert list(map(show, problem.assertions)) == ["(run frame)"]
    assert (query.frame, query.missing) == ("frame'", "missing'")
    assert [(each.name, each.sort.name) for each in query.variables] == [("u", "item")]
    assert [function.name for function in query.defined] == ["run"]
    assert parse_question(DATA, entailment="inferframe run(x) |- emp")[1].missing is None
    assert parse_question(DATA, entailment="run(x) |- emp")[1] is None


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        (f"checksat {CHEST}S = ^B;", "B is a bag of ints, but a set of ints is needed"),
        (f"checksat {CHEST}^s < 1;", "s is a sequence of pointers to item, but an int is needed"),
        (f"checksat {CHEST}S = {{^nil}};", "nil is a pointer, but an int is needed"),
        (f"checksat {CHEST}s = s ^+ s;", "this term is an int or set or bag, but a sequence"),
        (f"checksat {CHEST}i = ^min(S);", "write all(S) < k"),
        (f"checksat {CHEST}i = ^all(S);", "all(...) stands only beside"),
        ("checksat i = ^size(S);", "there is no function size"),
        ("checksat i = ^card(S, S);", "card takes 1 argument, not 2"),
        ("checksat S in ^S;", "is needed here"),
        ("checksat i = ^run(x);", "expected a term, found 'run'"),
        ("checksat if ^emp then emp else emp;", "expected a pure formula"),
        ("checksat if i = 1 ^then emp;", "this 'then' has no 'else'"),
        ("checksat emp ^else emp;", "this 'else' closes nothing"),
        ("checksat run(x) & ^epm;", "expected a formula, found a term"),
        ("checksat s = [1, 2^};", "expected ']', found '}'"),
        ("data box { ^list<int> x; } checksat emp;", "expected set, bag or seq"),
        ("^inferframe emp |- emp;", "asks for a frame"),
    ],
    ids=lambda text: text[-30:],
)
def test_fault(marked, cause):
    with pytest.raises(InputError) as error:
        parse_problem(DATA + marked.replace("^", ""), "f.sb")
    assert str(error.value).startswith(f"f.sb:4:{marked.index('^') + 1}: ")
    assert cause in error.value.cause
