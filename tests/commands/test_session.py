import json

import pytest

from slsolver.syntax.scanner import read_commands
from slsolver.syntax.sexpr import text_of
from tests.support.scripts import HEAP, JOIN, LISTS, Pipe, pigeonhole


def expressions(text):
    return list(read_commands([text], "reply"))


def is_error(reply):
    (expr,) = expressions(reply)
    return expr[0] == "error" and len(expr) == 2 and "\n" not in reply


def test_success_is_printed_once_for_each_silent_command():
    replies = Pipe()(
        "(set-logic ALL)(set-option :print-success true)(set-info :notes a)(declare-const i Int)"
        '(push 1)(assert (> i 0))(check-sat)(pop 1)(echo "a ""b""")(exit)(check-sat)'
    )
    assert replies == [*["success"] * 5, "sat", "success", '"a ""b"""', "success"]


def test_pop_takes_back_declarations_and_assertions():
    pipe = Pipe()
    pipe("(push 1)(declare-sort S 0)(declare-heap (S S))(declare-const c S)(assert false)")
    assert pipe("(check-sat)(pop 1)(check-sat)") == ["unsat", "sat"]
    assert is_error(*pipe("(assert (= c c))"))
    assert pipe("(declare-sort S 0)(declare-heap (Int S))(declare-const c Bool)(assert c)") == []


def test_levels_pushed_together_are_popped_apart():
    pipe = Pipe()
    replies = pipe("(push 3)(assert false)(pop 1)(check-sat)(get-info :assertion-stack-levels)")
    assert replies == ["sat", "(:assertion-stack-levels 2)"]
    assert is_error(*pipe("(pop 3)"))
    assert pipe("(pop 2)") == []


def test_assumptions_are_not_kept():
    replies = Pipe()("(declare-const p Bool)(assert p)(check-sat-assuming ((not p)))(check-sat)")
    assert replies == ["unsat", "sat"]


@pytest.mark.parametrize(("command", "timeout"), [("(reset)", "0"), ("(reset-assertions)", "9000")])
def test_resets(command, timeout):
    pipe = Pipe()
    pipe("(set-option :timeout 9000)(declare-const p Bool)(assert false)(push 1)" + command)
    assert pipe("(declare-const p Int)(check-sat)(get-option :timeout)") == ["sat", timeout]
    assert is_error(*pipe("(pop 1)"))


@pytest.mark.parametrize(
    "command",
    [
        "(declare-datatype w ((w (inner Nope))))",
        "(define-funs-rec ((w () Bool) (v () Bool)) (true 3))",
        "(assert (and (! false :named w) nope))",
        "(assert (exists ((w Int)) (let ((v w)) nope)))",
        "(check-sat-assuming ((! false :named w) nope))",
        '(assert |two\nlines "quoted"|)',
        "(pop 1)",
        "(set-option :print-success 3)",
        '(set-option :backend "mine")',
        "stray words",
        ")",
    ],
)
def test_an_erroneous_command_changes_nothing(command):
    pipe = Pipe()
    assert pipe(LISTS + "(assert (pto x (node x)))(check-sat)") == ["sat"]
    assert is_error(*pipe(command))
    assert pipe("(get-value ((= x nil)))") == ["(((= x nil) false))"]
    redeclare = "(declare-sort w 0)(declare-const w Bool)(assert w)(check-sat)"
    assert pipe(redeclare) == ["sat"]


def test_model_in_the_layout_of_cvc5():
    _, reply = Pipe()(
        LISTS + "(declare-const |an int| Int)(assert (= |an int| (- 3)))"
        "(assert (sep (pto x (node y)) (pto y (node nil))))(check-sat)(get-model)"
    )
    definitions, heap = expressions(reply)
    values = {each[1]: text_of(each[4]) for each in definitions}
    assert definitions[0][:4] == ["define-fun", "x", [], "Loc"]
    assert values["x"].startswith("(as @Loc_")
    assert values["|an int|"] == "(- 3)"
    assert [heap[0], heap[1][0], heap[2][:2]] == ["heap", "sep", ["=", ["as", "sep.nil", "Loc"]]]
    assert sorted(map(text_of, heap[1][1:])) == sorted(
        [
            f"(pto {values['x']} (node {values['y']}))",
            f"(pto {values['y']} (node {text_of(heap[2][2])}))",
        ]
    )


def test_model_of_the_empty_heap():
    _, reply = Pipe()(LISTS + "(assert (and emp (= x nil)))(check-sat)(get-model)")
    definitions, heap = expressions(reply)
    assert heap[1] == "sep.emp"
    assert heap[2][2] == definitions[0][4]


def test_values_of_terms():
    replies = Pipe()(
        LISTS + "(declare-const i Int)(assert (and (= i 2) (pto x (node nil))))(check-sat)"
        "(get-value (i (- 1 (* 3 i)) (ls x nil) emp))"
    )
    assert replies == ["sat", "((i 2) ((- 1 (* 3 i)) (- 5)) ((ls x nil) true) (emp false))"]


@pytest.mark.parametrize(
    "script",
    [
        "(get-model)",
        "(assert false)(check-sat)(get-model)",
        "(check-sat)(assert false)(get-value (true))",
        "(check-sat)(get-proof)",
        "(check-sat)(get-info :reason-unknown)",
    ],
)
def test_what_the_last_answer_lacks(script):
    assert is_error(Pipe()(script)[-1])


def test_proof_is_the_certificate():
    verdict, reply = Pipe()(LISTS + JOIN + "(check-sat)(get-proof)")
    ((head, text),) = expressions(reply)
    assert (verdict, head) == ("unsat", "proof")
    assert "version" in json.loads(text[1:-1].replace('""', '"'))


@pytest.mark.parametrize(
    ("script", "wrong"),
    [
        ("(declare-const i Int)(assert (= (* i i) 2))", "sat"),
        ("(declare-const i Int)(assert (= (* i i) 1000000))", "unsat"),
        ("(declare-fun f (Int) Int)(assert (distinct (f 0) (f 1)))", "unsat"),
    ],
)
def test_no_guess_outside_the_fragment(script, wrong):
    (verdict,) = Pipe(steps=20_000)(script + "(check-sat)")
    assert verdict != wrong


def test_recursion_under_negation_is_unknown_with_a_reason():
    script = HEAP + "(define-fun-rec liar () Bool (not liar))(assert liar)(check-sat)"
    verdict, reason = Pipe(steps=20_000)(script + "(get-info :reason-unknown)")
    assert verdict == "unknown"
    assert reason.startswith('(:reason-unknown "')


def test_limits_can_change_between_queries():
    pipe = Pipe()
    pipe(f"(push 1){pigeonhole(20)}(set-option :timeout 200)")
    assert pipe("(check-sat)(get-info :reason-unknown)") == ["unknown", "(:reason-unknown timeout)"]
    pipe(f"(pop 1)(set-option :timeout 0)(set-option :reproducible-resource-limit 1){LISTS}{JOIN}")
    assert pipe("(check-sat)") == ["unknown"]
    assert pipe("(set-option :reproducible-resource-limit 0)(check-sat)") == ["unsat"]


def test_options_and_information():
    pipe = Pipe()
    assert pipe("(set-option :lemmas false)(get-option :lemmas)") == ["false"]
    assert pipe.runner.options.lemmas is False
    assert pipe('(set-option :strategy "paper")(get-option :strategy)') == ['"paper"']
    assert pipe.runner.options.strategy == "paper"
    unsupported = (
        '(set-option :colour 1)(set-option :smt.mbqi true)(set-option :regular-output-channel "f")'
    )
    assert pipe(unsupported + "(get-option :colour)(get-info :colour)") == ["unsupported"] * 5
    assert pipe("(get-info :name)") == ['(:name "slsolver")']
    (statistics,) = expressions(pipe("(check-sat)(check-sat)(get-info :all-statistics)")[-1])
    assert statistics[:2] == [":queries", "2"]
    assert all(keyword.startswith(":") for keyword in statistics[::2])
