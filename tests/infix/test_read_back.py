"""A printed `pred` means the same when it is pasted into its file, whatever is defined there."""

from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.terms.walks import subterms
from slsolver.syntax.infix import parse_problem
from slsolver.syntax.write_preds import definitions
from tests.support.scripts import show

DATA = "data n { n a; int i; seq<int> s; set<int> S; }"
WORDS = ["len", "nth", "card", "contains", "abs", "min", "all", "rev", "in", "then", "else", "v"]
ATOMS = [
    "{i} = 2 * len({s})",
    "card({S}) * 3 < abs({i} - 1)",
    "contains({s}, rev({s}))",
    "nth({s}, {i}) * 2 in {S}",
    "all({S}) <= {i}",
    "{i} = (if {x} = nil then {i} - 1 else -{i})",
    "(exists {i}. {i} in {S})",
]


def predicate(text):
    """The one that is asked about, with names that do not depend on the text."""
    function = parse_problem(text).assertions[0].value
    for term in subterms([function.body]):
        for variable in term.value if term.op == "exists" else ():
            variable.name = "bound"
    for position, param in enumerate(function.params):
        param.name = f"#{position}"
    return function


@settings(max_examples=60)
@given(st.permutations(WORDS), st.sets(st.sampled_from(WORDS)), st.sampled_from(ATOMS))
def test_a_pred_is_read_back(variables, predicates, atom):
    names = dict(zip("xisS", variables, strict=False))
    template = "pred p({x}, {i}, {s}, {S}) := {x}->n{{{x}, {i}, {s}, {S}}} & " + atom + ";"
    question = f"{DATA} checksat p(x, i, s, S);"
    original = template.format(**names) + question
    others = "".join(f"pred {name}() := emp;" for name in sorted(predicates))
    namespace = parse_problem(f"{others} checksat emp;").namespace
    (printed,) = definitions([parse_problem(original).assertions[0].value], namespace)
    again = plain(predicate(others + printed + question).body)
    assert show(again) == show(predicate(original).body)


def plain(term):
    """Without the `0 + t` and `b = true` that keep a function apart from a predicate."""
    if term.args:
        term.args = tuple(plain(arg) for arg in term.args)
    if term.op == "+" and (term.args[0].op, term.args[0].value) == ("int", 0):
        return term.args[1]
    return term.args[0] if term.op == "=" and term.args[1].op == "true" else term


def test_a_variable_called_if_does_not_begin_a_conditional():
    problem = parse_problem("pred p(if) := emp & 0 < min(if - 1, 2); checksat p(1);")
    (printed,) = definitions([problem.assertions[0].value])
    assert printed == "pred p(if') := emp & 0 < (if if' - 1 <= 2 then if' - 1 else 2);"


def test_depth_needs_no_deep_stack():
    formula = "emp & 0 < " + "abs(" * 3000 + "i" + ")" * 3000
    problem = parse_problem(f"pred p(i) := {formula}; checksat p(1);")
    assert definitions([problem.assertions[0].value]) == [f"pred p(i) := {formula};"]
