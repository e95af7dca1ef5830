"""What outlives `pop` and `reset-assertions`, models as input, and the frame commands."""

import pytest

from slsolver.kernel.terms.model import HeapModel, Sequence
from slsolver.syntax.elements import as_named
from slsolver.syntax.errors import InputError
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import Script
from slsolver.syntax.sexpr import Refusal, quote, text_of
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.write_replies import write_definitions
from tests.support.scripts import LISTS, show

GLOBAL = "(set-option :global-declarations true)"
INTEGERS = "(declare-heap (Int Int))"


def script_of(text):
    script = Script()
    for command in read_commands([text], "f"):
        script.run(command)
    return script


def command(text):
    return next(read_commands([text], "f"))


@pytest.mark.parametrize("undo", ["(pop 1)", "(reset-assertions)"])
def test_global_declarations_outlive_their_assertions(undo):
    text = f"(push 1)(declare-const p Bool)(assert (! p :named n)){undo}(assert (not n))(check-sat)"
    assert list(map(show, parse_problem(GLOBAL + text).assertions)) == ["(not p)"]
    for start in ("", GLOBAL + "(reset)"):
        with pytest.raises(InputError, match="undeclared symbol 'n'"):
            parse_problem(start + text)


@pytest.mark.parametrize(
    ("text", "heap"),
    [
        (f"{INTEGERS}(reset-assertions)", "{Int: Int}"),
        (f"{INTEGERS}(reset-assertions)(assert emp){INTEGERS}", "{Int: Int}"),
        (f"{INTEGERS}(reset-assertions)(declare-heap (Int Bool))", "{Int: Bool}"),
        (f"{INTEGERS}(reset-assertions)(push)(declare-heap (Int Bool))(pop)", "{Int: Int}"),
        ("(declare-sort L 0)(declare-heap (Int (Set L)))(reset-assertions)", "{}"),
        (f"{GLOBAL}(declare-sort L 0)(declare-heap (L L))(reset-assertions)", "{L: L}"),
        (f"{INTEGERS}(reset)", "{}"),
    ],
)
def test_the_heap_is_kept_where_its_sorts_are(text, heap):
    assert repr(parse_problem(text + "(check-sat)").heap) == heap


@pytest.mark.parametrize(
    "use", ["(assert (pto 1 2))", "(define-fun p () Bool (pto 1 2))", INTEGERS]
)
def test_a_heap_in_use_is_not_replaced(use):
    with pytest.raises(InputError, match="the heap is already declared"):
        parse_problem(f"{INTEGERS}(reset-assertions){use}(declare-heap (Int Bool))(check-sat)")


def test_printed_elements_differ_and_keep_their_numbers():
    script = script_of(
        """(declare-sort R 0)(declare-heap (R R))(declare-const s (Seq R))
        (assert (pto (as @R_1 R) (as @R_0 R)))"""
    )
    problem = script.problem()
    assert show(problem.assertions[-1]) == "(distinct @R_1 @R_0)"
    (sort,), (s, one, zero) = problem.heap, problem.constants
    found = HeapModel({sort.nil: 0, one: 2, zero: 1, s: Sequence((0, 1, 2, 3))}, {sort: {2: 1}})
    problem, model = as_named(problem, found, {one, zero})
    assert problem.constants == (s,)
    assert (model.values[s], model.values[sort.nil]) == (Sequence((2, 0, 1, 3)), 2)
    assert model.heap == {sort: {1: 0}}
    (asked,) = script.terms_about_model(command("((as @R_7 R))"))
    assert (asked.op, asked.value) == ("value", 7)


def test_the_name_of_a_command_is_a_symbol_that_prints_with_bars():
    problem = parse_problem("(declare-const |assert| Bool)(assert assert)(check-sat)")
    assert quote(problem.assertions[0].value.name) == "|assert|"
    assert text_of(command("(not |push|)"), is_term=True) == "(not |push|)"


def test_a_frame_command_changes_nothing():
    script = script_of(LISTS + "(assert (ls x y))")
    for _ in range(2):
        problem, query = script.frame_query(command("(get-biabduct M F ((v Loc)) (ls x v))"))
    assert (query.missing, query.frame, show(query.needed)) == ("M", "F", "(ls x v)")
    assert query.needed.args[1].value is query.variables[0]
    assert [function.name for function in query.defined] == ["ls"]
    assert {"ls", "x", "F", "M"} <= query.taken
    assert len(problem.assertions) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(get-frame ls () emp)", "'ls' is already declared"),
        ("(get-biabduct F F () emp)", "'F' is already declared"),
        ("(get-frame F ((v Loc) (v Loc)) emp)", "bound twice"),
        ("(get-frame F () x)", "expected Bool"),
        ("(get-frame F () F)", "undeclared symbol 'F'"),
        ("(get-biabduct F () emp)", "expected (get-biabduct missing frame"),
    ],
)
def test_a_malformed_frame_command(text, cause):
    with pytest.raises(Refusal) as fault:
        script_of(LISTS).frame_query(command(text))
    assert cause in fault.value.cause


def test_a_printed_definition_captures_no_constant():
    text = "(define-const c Loc x)(define-fun-rec p ((x Loc)) Bool (and (= x c) (p y)))"
    problem = script_of(f"{LISTS}{text}(assert (p z))").problem()
    assert write_definitions(problem, [problem.assertions[0].value]) == [
        "(define-fun-rec p_1 ((x_1 Loc)) Bool (and (= x_1 x) (p_1 y)))"
    ]
