"""The flags of Z3 and cvc5, and the commands that their clients send."""

from contextlib import suppress

import pytest

from slsolver.commands.arguments import Arguments
from slsolver.commands.clients import take_flags
from slsolver.commands.flags import parse_arguments
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.sexpr import text_of
from tests.support.scripts import JOIN, LISTS, Pipe, pigeonhole, run

STANDARD = "(set-option :standard-replies true)"
LIAR = "(declare-heap (Int Int))(define-fun-rec liar () Bool (not liar))(assert liar)"


@pytest.mark.parametrize(
    ("line", "effects"),
    [
        ("-in -smt2 -nw -v:1 -rs:42 smt.mbqi=false AUTO_CONFIG=false", {}),
        ("--in --smt2 -q --lang smt2 --lang=smt2.6 -L smtlib -Lsmt2 --incremental -i", {}),
        ("--interactive --no-interactive-prompt --produce-models --seed 3 --seed=3", {}),
        ("--full-saturate-quant --nl-ext-tplanes --simplification=none --no-parse-only", {}),
        ("--inst-max-level 3 --maxCutsInContext 2 -o inst a.smt2", {"files": ["a.smt2"]}),
        ("-T:7 -t:1500", {"total_timeout": 7, "query_timeout": 1.5}),
        ("--tlimit 7000 --tlimit-per=1500", {"total_timeout": 7, "query_timeout": 1.5}),
        ("timeout=1500 rlimit=1001", {"query_timeout": 1.5, "steps": 6}),
        ("-T:0 --tlimit-per=0", {"total_timeout": None, "query_timeout": None}),
        ("-memory:300 --rlimit-per 9", {"memory": 300, "steps": 9}),
        ("-smt2 -st a.smt2", {"statistics": True, "files": ["a.smt2"]}),
        ("-smt2 -- -a.smt2", {"files": ["-a.smt2"]}),
        ("-in -e x=y", {"entailment": "x=y"}),
        ("smtlib2_compliant=true", {"script_options": {":print-success": "true"}}),
    ],
)
def test_flags_of_other_solvers(line, effects):
    given = vars(parse_arguments(line.split()))
    assert given == {"files": [], "script_options": {}, "standard_replies": True, **effects}


@pytest.mark.parametrize(
    "line",
    ["-dimacs", "--parse-only", "--lang=sygus2", "--lang tptp", "-T:x", "--tlimit", "--tiem"],
)
def test_a_flag_that_would_change_the_meaning_is_refused_by_name(line, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse_arguments(line.split())
    assert line in capsys.readouterr().err.splitlines()[-1]


def test_every_flag_of_cvc5_that_takes_a_value_is_known():
    cvc5 = pytest.importorskip("cvc5")
    solver = cvc5.Solver(cvc5.TermManager())
    for name in solver.getOptionNames():
        if solver.getOptionInfo(name)["type"] in (bool, None):
            continue
        arguments = Arguments()
        with suppress(ValueError):  # it is refused by name
            assert take_flags([f"--{name}", "3", "f"], arguments, ()) == ["f"], name


def test_a_file_whose_name_has_an_equals_sign(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "n=3.smt2").touch()
    arguments = parse_arguments(["n=3.smt2"])
    assert (arguments.files, arguments.standard_replies) == (["n=3.smt2"], False)


@pytest.mark.parametrize("flag", ["--version", "-version", "-V"])
def test_the_version_is_our_own(flag, capsys):
    with pytest.raises(SystemExit, match="0"):
        parse_arguments([flag])
    assert capsys.readouterr().out.startswith("slsolver ")


@pytest.mark.parametrize(("flag", "second"), [("-t:1500", "sat"), ("-T:1", "unknown")])
def test_a_limit_on_each_query_and_one_on_the_run(flag, second):
    script = f"(push 1){pigeonhole(20)}(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)"
    output = run("-in", flag, text=script).stdout
    assert output == f"unknown\n(:reason-unknown timeout)\n{second}\n"


def test_a_client_gets_every_answer_of_a_file(tmp_path):
    (tmp_path / "f").write_text(f"(get-info :error-behavior){LISTS}(check-sat){JOIN}(check-sat)")
    assert run("-smt2", tmp_path / "f").stdout == "(:error-behavior immediate-exit)\nsat\nunsat\n"


def test_options_of_the_command_line_outlive_a_reset():
    script = "(reset)(set-option :smt.mbqi false)(set-option :colour 1)(check-sat)"
    output = run("--print-success", "--dump-models", text=script).stdout
    assert output == "success\nsuccess\nunsupported\nsat\n(\n)\n"


def test_replies_on_standard_error():
    process = run(text='(set-option :regular-output-channel "stderr")(check-sat)')
    assert (process.stdout, process.stderr) == ("", "sat\n")


def test_a_standard_model_is_one_expression_that_can_be_read_back():
    heap = LISTS[: LISTS.index("(declare-const")]
    formula = "(and (distinct x z) (sep (ls x z) (pto z (node y))))"
    _, reply = Pipe()(f"{STANDARD}{LISTS}(assert {formula})(check-sat)(get-model)")
    (model,) = read_commands([reply], "reply")
    script = heap + "".join(map(text_of, model)) + "(assert @heap)"
    replies = Pipe()(f"{script}(check-sat)(check-sat-assuming ((not (ls x x))))")
    assert replies == ["sat", "sat"]
    assert Pipe()(f"{script}(assert {formula})(check-sat)(assert (= x z))(check-sat)") == [
        "sat",
        "unsat",
    ]


def test_values_of_a_model_mean_themselves():
    pipe = Pipe()
    _, reply = pipe(f"{LISTS}(assert (= x (as @Loc_7 Loc)))(check-sat)(get-value (x))")
    assert reply == "((x (as @Loc_7 Loc)))"
    assert pipe("(get-value ((= x (as @Loc_8 Loc))))") == ["(((= x (as @Loc_8 Loc)) false))"]


def test_standard_replies_after_unknown():
    script = f"{STANDARD}{LIAR}(check-sat)(get-info :reason-unknown)(get-model)"
    assert Pipe(steps=20_000)(script) == ["unknown", "(:reason-unknown incomplete)", "()"]


def test_a_definition_keeps_the_model():
    script = "(declare-const i Int)(assert (= i 2))(check-sat)(define-fun j () Int (+ i 1))"
    assert Pipe()(script + "(get-value (j))") == ["sat", "((j 3))"]


def test_global_declarations():
    pipe = Pipe()
    pipe("(set-option :global-declarations true)(push 1)(declare-const p Bool)(assert p)(pop 1)")
    assert pipe("(assert (not p))(check-sat)(reset-assertions)(assert p)(check-sat)") == 2 * ["sat"]
    assert "must be set before" in pipe("(set-option :global-declarations false)")[0]
    assert pipe("(reset)(get-option :global-declarations)") == ["false"]


def test_reset_assertions_keeps_a_heap_of_integers():
    heap, query = "(declare-heap (Int Int))", "(assert (and sep.emp (pto 1 2)))(check-sat)"
    script = f"{heap}(reset-assertions){query}(reset-assertions){heap}{query}"
    assert Pipe()(script) == ["unsat", "unsat"]


def test_assertions_and_assignment_follow_the_stack():
    pipe = Pipe()
    pipe("(set-option :produce-assertions true)(declare-const |assert| Int)")
    pipe("(assert (or (! (< |assert| 0) :named |push|) (! (= |assert| 3) :named three)))")
    pipe("(push 1)(assert (! false :named gone))(pop 1)(assert (> (! |assert| :named i) 0))")
    assert pipe("(check-sat)(get-assignment)(get-value (|assert|))(get-assertions)") == [
        "sat",
        "((|push| false) (three true))",
        "((|assert| 3))",
        "((or (! (< |assert| 0) :named |push|) (! (= |assert| 3) :named three))"
        " (> (! |assert| :named i) 0))",
    ]
    assert "(define-fun |assert| () Int 3)" in pipe("(get-model)")[0]
    assert ":produce-assertions" in Pipe()("(get-assertions)")[0]


def test_a_core_is_minimal():
    noise = "".join(
        f"(declare-const i{n} Int)(assert (! (> i{n} 0) :named n{n}))" for n in range(30)
    )
    pipe = Pipe()
    pipe(f"{LISTS}(push 1)(assert (! false :named gone))(pop 1)")
    pipe(f"(assert (! (sep (ls x y) (ls y z)) :named heap)){noise}(assert (> i0 i1))")
    pipe("(assert (! (= z nil) :named end))(assert (! (not (ls x nil)) :named |the goal|))")
    assert pipe("(check-sat)(get-unsat-core)") == ["unsat", "(heap end |the goal|)"]
    assert pipe("(assert false)(check-sat)(get-unsat-core)") == ["unsat", "()"]


def test_unsat_assumptions_are_minimal():
    pipe = Pipe()
    pipe("(declare-const p Bool)(declare-const q Bool)(declare-const r Bool)(assert (=> p q))")
    assert pipe("(check-sat-assuming (p r (not q)))(get-unsat-assumptions)")[1] == "(p (not q))"
    assert pipe("(check-sat)(get-unsat-assumptions)")[1].startswith("(error")


def test_a_core_keeps_what_the_limit_leaves_undecided():
    script = f"{pigeonhole(20)}(assert (! false :named no))(check-sat)(get-unsat-core)"
    assert Pipe(steps=3000)(script) == ["unsat", "(no)"]


def test_labels_are_never_an_error_and_never_too_few():
    labelled = (
        "(declare-const i Int)(assert (= i 1))(assert (or (! (> i 0) :lblpos +yes)"
        " (! (> i 1) :lblpos +no) (! (> i 2) :lblneg @yes) (! (= i 1) :lblneg @no)))"
    )
    assert Pipe()(f"(labels){labelled}(check-sat)(labels)")[::2] == [
        "(labels)",
        "(labels +yes @yes)",
    ]
    undecided = Pipe(steps=20_000)(f"{labelled}{LIAR}(check-sat)(labels)")
    assert undecided == ["unknown", "(labels +yes +no @yes @no)"]
