import compileall
import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

from slsolver.commands import flags
from slsolver.runtime.options import Options
from tests.support.scripts import EXAMPLES, JOIN, LISTS, ROOT, SLSOLVER, Pipe, pigeonhole, run

LIBRARY = r"data node { node next; } pred ls(a, b) := a = b \/ (exists u. a->node{u} * ls(u, b));"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="problem.smt2"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def everything(process):
    return process.returncode, process.stdout, process.stderr


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("tmp_entails_ls", ["unsat"]),
        ("lasso", ["sat"]),
        ("lengths", ["unsat"]),
        ("wand", ["unsat"]),
        ("dialect_2014", ["unsat"]),
        ("session", ["unsat", "sat", "unsat"]),
    ],
)
def test_examples(name, verdicts):
    replies = Pipe()((EXAMPLES / f"{name}.smt2").read_text())
    assert [reply for reply in replies if reply.isalpha() or "(error" in reply] == verdicts


def test_the_placeholder_is_silent_in_a_file_only(saved):
    text = f"(set-option :colour 1){LISTS}(check-sat){JOIN}(check-sat)"
    assert everything(run(saved(text))) == (0, "unsat\n", "")
    assert run(saved(text), "--answer-all").stdout == "sat\nunsat\n"
    assert run("-", text=text).stdout == "unsupported\nsat\nunsat\n"


@pytest.mark.parametrize(
    ("text", "output"),
    [
        ("(check-sat)(assert false)", "sat\n"),
        ("(assert true)(check-sat)(assert false)(check-sat)", "sat\nunsat\n"),
        ("(check-sat)(get-value (1))(assert false)(check-sat)", "sat\n((1 1))\nunsat\n"),
        ('(check-sat)(echo "after")', 'sat\n"after"\n'),
        ("(check-sat)(exit)(assert false)(check-sat)", "sat\n"),
    ],
)
def test_queries_that_are_no_placeholders(saved, text, output):
    assert everything(run(saved(text))) == (0, output, "")


def test_a_model_that_is_not_available_does_not_stop_a_file(saved):
    path = saved("(check-sat)(assert false)\n(get-model)(check-sat)")
    expected = f'sat\n(error "{path}:2:1: no model is available")\nunsat\n'
    assert everything(run(path)) == (0, expected, "")


def test_a_file_stops_at_its_first_error(saved):
    path = saved("(check-sat)\n(assert nope)(check-sat)")
    assert everything(run(path)) == (1, f"(error \"{path}:2:9: undeclared symbol 'nope'\")\n", "")


def test_a_pipe_goes_on_after_an_error():
    process = run(text="(assert nope)(check-sat)")
    assert everything(process) == (
        1,
        "(error \"<stdin>:1:9: undeclared symbol 'nope'\")\nsat\n",
        "",
    )


def test_missing_file_and_missing_query(saved):
    for path, cause in [
        ("absent.smt2", "No such file"),
        (saved("(assert true)"), "no (check-sat)"),
    ]:
        process = run(path)
        assert process.returncode == 1
        assert process.stdout.startswith(f'(error "{path}:')
        assert cause in process.stdout


def test_infix_input(saved):
    path = saved(LIBRARY + "checkentail x->node{y} |- ls(x, y);", "lists.sb")
    assert everything(run(path)) == (0, "unsat\n", "")
    assert run("-e", "ls(x, y) |- x->node{y}", path).stdout == "sat\n"
    assert run("-e", "x->node{y} |- x != nil & x->node{y}").stdout == "unsat\n"


def test_convert_keeps_the_answer():
    converted = run("--convert", EXAMPLES / "dialect_2014.smt2").stdout
    assert "declare-heap" in converted
    assert Pipe()(converted)[-1] == "unsat"


@pytest.mark.parametrize("isolated", [[], ["--memory", "2000"]])
@pytest.mark.parametrize(("name", "verdict"), [("tmp_entails_ls", "unsat"), ("lasso", "sat")])
def test_reports(tmp_path, name, verdict, isolated):
    problem, certificate, picture = EXAMPLES / f"{name}.smt2", tmp_path / "c", tmp_path / "d"
    flags = ["--certified", "--explain", "--statistics", "--certificate", certificate]
    process = run(problem, *flags, "--dot", picture, *isolated)
    assert process.stdout.startswith(verdict + "\n")
    assert "->" in process.stdout
    assert ':certified "true"' in process.stderr
    assert "version" in json.loads(certificate.read_text())
    assert picture.read_text().startswith("digraph")
    checker = "from slsolver.check_cli import main; raise SystemExit(main())"
    command = [sys.executable, "-c", checker, problem, certificate]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0


def check(*words, stdout=subprocess.PIPE):
    command = [sys.executable, "-m", "slsolver.check_cli", *words]
    return subprocess.run(command, cwd=ROOT, stdout=stdout, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("has_library", [False, True])
def test_the_certificate_of_an_entailment_on_the_command_line(saved, tmp_path, has_library):
    files, out = [saved(LIBRARY, "library.sb")] * has_library, tmp_path / "c"
    entailment = "x->node{y} |- " + ("ls(x, y)" if has_library else "x->node{_}")
    run(*files, "-e", entailment, "--certificate", out)
    assert everything(check(*files, "-e", entailment, out)) == (0, "verified: unsat\n", "")
    assert "another problem" in check(*files, "-e", "x->node{y} |- emp", out).stderr
    assert check(out).returncode == 2


def test_the_checker_ends_quietly_on_a_closed_pipe(tmp_path):
    problem, out = EXAMPLES / "lasso.smt2", tmp_path / "c"
    run(problem, "--certificate", out)
    reading, writing = os.pipe()
    os.close(reading)
    process = check(problem, out, stdout=writing)
    os.close(writing)
    assert (process.returncode, process.stderr) == (0, "")


def test_no_certificate_without_an_answer(saved, tmp_path):
    process = run(
        saved(LISTS + JOIN + "(check-sat)"), "--steps", 1, "--certificate", tmp_path / "c"
    )
    assert (process.returncode, process.stdout) == (0, "unknown\n")
    assert "is not written" in process.stderr
    assert not (tmp_path / "c").exists()


@pytest.mark.parametrize(
    "words",
    [
        ["--timeout", "0"],
        ["--timeout", "nan"],
        ["--timeout"],
        ["--steps", "1.5"],
        ["--backend", "mine"],
        ["a.smt2", "b.smt2", "--convert"],
        ["a.smt2", "-"],
        ["--frame", "--biabduct"],
        ["a.smt2", "--certificate", "./a.smt2"],
        ["a.smt2", "--dot", "no/such/folder/out"],
        ["a.smt2", "--convert", "--explain"],
        ["a.smt2", "--certificate", "."],
        ["a.smt2", "--dot", ""],
        ["a.smt2", "-e", "emp |- emp"],
        [""],
    ],
    ids=" ".join,
)
def test_bad_arguments(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        flags.parse_arguments(words)
    assert "slsolver: error:" in capsys.readouterr().err


def test_both_readers_of_arguments_agree():
    for flag, (shape, read, _) in flags._FLAGS.items():
        value = shape.split("|")[-1] if shape.islower() else "7"
        words = ["f", flag, *([] if read is None else [value])]
        quick = vars(flags._parse_plain(words, flags.Arguments()))
        full = flags._parser().parse_args(words, flags.Arguments())
        assert len(quick) == 3
        assert quick == vars(full)


def test_every_option_has_a_flag():
    for name in Options.__slots__:
        assert f"--{name}" in flags._FLAGS or f"--no-{name}" in flags._FLAGS


def test_an_easy_problem_imports_nothing_heavy():
    # Without `site`, which may import some of these itself.
    code = "from slsolver.cli import main; main()"
    command = [sys.executable, "-S", "-X", "importtime", "-c", code, "--timeout", "60"]
    process = subprocess.run(
        [*command, EXAMPLES / "tmp_entails_ls.smt2"], cwd=ROOT, capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in process.stderr.splitlines()}
    heavy = {"argparse", "dataclasses", "decimal", "pathlib", "pickle", "shutil", "typing"}
    assert process.stdout == "unsat\n"
    assert "slsolver.runtime.worker" in imported
    assert not imported & {*heavy, "subprocess", "pyparsing", "pysmt", "z3"}


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_gets_a_message():
    with open("/dev/full", "wb") as full:
        process = subprocess.run(
            SLSOLVER, input=b'(echo "")', stdout=full, stderr=subprocess.PIPE, cwd=ROOT
        )
    assert process.returncode == 1
    assert process.stderr.startswith(b"slsolver: cannot write the output")


def open_pipe():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    process = subprocess.Popen(SLSOLVER, cwd=ROOT, bufsize=0, **pipes)
    process.stdin.write(b'(echo "ready")')  # no newline: the parenthesis completes the command
    assert process.stdout.readline() == b'"ready"\n'
    return process


def test_ctrl_c_ends_a_query_quietly():
    with open_pipe() as process:
        process.stdin.write(f'{pigeonhole(20)}(echo "")(check-sat)'.encode())
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
        assert process.stderr.read() == b""


def test_a_closed_pipe_ends_quietly():
    with open_pipe() as process:
        process.stdout.close()
        process.stdin.write(b"(check-sat)")
        assert process.wait(60) == 0
        assert process.stderr.read() == b""


def test_a_limit_stops_a_conversion(saved):
    process = run(saved("(assert true)" * 10**6 + "(check-sat)"), "--convert", "--timeout", 0.001)
    assert everything(process) == (1, '(error "timeout while reading the input")\n', "")


@pytest.mark.parametrize(
    ("text", "output"),
    [
        (f"\n// lists\n{LIBRARY} checkentail x->node{{y}} |- ls(x, y);", "unsat\n"),
        ("x->node{y} |- emp", "sat\n"),
        ("data node { node next; }\nchecksat x->\n;", '(error "<stdin>:3:1: '),
        ("; a |- b\n(check-sat)", "sat\n"),
    ],
)
def test_infix_on_standard_input(text, output):
    (line,) = run(text=text).stdout.splitlines(keepends=True)
    assert line.startswith(output)


def test_the_dialect_of_astral(saved):
    path = saved("(declare-const x Loc)(assert (and (= x x) (pto x x)))(check-sat)")
    assert run(path, "--dialect", "astral").stdout == "unsat\n"
    assert "--dialect astral" in run(path).stdout


def test_an_edited_module_is_not_taken_from_its_cache(tmp_path):
    shutil.copytree(ROOT / "slsolver", tmp_path / "slsolver")
    compileall.compile_dir(tmp_path / "slsolver/commands", quiet=1)
    source = tmp_path / "slsolver/commands/dialogue.py"
    source.write_text(source.read_text().replace('"unsupported"', '"edited"'))
    process = subprocess.run(SLSOLVER, input=b"(get-info :a)", capture_output=True, cwd=tmp_path)
    assert process.stdout == b"edited\n"
