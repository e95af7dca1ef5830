import json
import os
import signal
import subprocess
import sys
import time

import pytest

from slcomp_bench.results import read_results
from slcomp_bench.running import process
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.suite import find_problems


def statuses(path):
    return {it.problem.removeprefix("toys/")[:-5]: it.status for it in read_results(path)}


def wait_until(condition):
    for _ in range(1500):
        if condition():
            return True
        time.sleep(0.02)
    return False


def is_gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid.strip()], capture_output=True, text=True)
    return state.stdout.strip()[:1] in ("", "Z")


def test_every_way_to_end_has_its_status(bench, problems, parrot, tmp_path):
    folder = problems(
        proved=("unsat", "echo unsat"),
        placeholder=("unsat", "echo sat; echo unsat"),
        shrug=("sat", "echo 'unknown (INCOMPLETE)'"),
        refused=("sat", "echo '(error no)'; echo sat"),
        killed=("sat", "echo sat; kill -9 $$"),
        silent=("sat", "echo check-sat"),
        slow=("sat", "echo sat; sleep 60"),
    )
    results = tmp_path / "results.jsonl"
    code, output = bench(
        "run", folder, "--solver", parrot, "--timeout", 1.5, "-j", 3, "--results", results
    )
    assert code == 0
    assert "crash: parrot on toys/killed.smt2: signal 9" in output
    assert statuses(results) == {
        "proved": "unsat",
        "placeholder": "unsat",
        "shrug": "unknown",
        "refused": "rejected",
        "killed": "crash",
        "silent": "crash",
        "slow": "timeout",
    }


def test_a_wrong_answer_fails_the_run(bench, problems, parrot):
    code, output = bench("run", problems(a=("sat", "echo unsat")), "--solver", parrot)
    assert code == 1
    assert "wrong: parrot on toys/a.smt2: unsat" in output


def test_labels_are_corrected_unless_asked_otherwise(bench, problems, parrot):
    folder = problems("slrd_entl", **{"dll-vc06": ("unsat", "echo sat")})
    assert bench("run", folder, "--solver", parrot)[0] == 0
    assert bench("run", folder, "--solver", parrot, "--official-labels")[0] == 1


@pytest.mark.parametrize(
    "start", ["sleep 60", "setsid sleep 60"] if sys.platform == "linux" else ["sleep 60"]
)
def test_a_timeout_ends_the_children_too(tmp_path, start):
    run = process.run(["sh", "-c", f"{start} & echo $!; wait"], tmp_path, 0.7)
    assert run.timed_out
    assert wait_until(lambda: is_gone(run.stdout))


def test_memory_is_the_solvers_and_not_ours(tmp_path):
    ballast = b"x" * (100 << 20)
    small = process.run(["true"], tmp_path, 30)
    large = process.run([sys.executable, "-c", "x = b'x' * (80 << 20)"], tmp_path, 30)
    assert small.memory < 40 < 80 < large.memory < 40 + len(ballast) / 2**20
    assert large.cpu > 0


def test_an_interrupted_run_resumes(bench, problems, parrot, tmp_path):
    log, results, gate, pid = (tmp_path / name for name in ("log", "results", "gate", "pid"))
    folder = problems(
        a=("sat", f"echo a >> {log}; echo sat"),
        b=("sat", f"echo $$ > {pid}; [ -e {gate} ] || sleep 60; echo b >> {log}; echo sat"),
    )
    arguments = ["run", folder, "--solver", parrot, "--results", results]
    command = [sys.executable, "-m", "slcomp_bench", *arguments]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as first:
        assert wait_until(lambda: pid.exists() and results.exists() and results.read_text())
        first.send_signal(signal.SIGINT)
        assert first.wait(20) == 130
    assert wait_until(lambda: is_gone(pid.read_text()))
    with results.open("a") as file:
        file.write('{"version": 1, "solv')
    gate.touch()
    assert bench(*arguments)[0] == 0
    assert log.read_text() == "a\nb\n"
    assert [result.status for result in read_results(results)] == ["sat", "sat"]


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_the_solvers_end_with_the_harness(problems, parrot, tmp_path, stop, code):
    pids, scratch = tmp_path / "pids", tmp_path / "scratch"
    scratch.mkdir()
    slow = ("sat", f"sleep 600 & echo $! >> {pids}; wait")
    arguments = ["run", problems(a=slow, b=slow, c=slow), "--solver", parrot, "--timeout", "600"]
    command = [sys.executable, "-m", "slcomp_bench", *arguments, "--jobs", "2"]
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": str(scratch)}) as harness:
        assert wait_until(lambda: pids.exists() and len(pids.read_text().split()) == 2)
        harness.send_signal(stop)
        assert harness.wait(60) == code
    assert wait_until(lambda: all(map(is_gone, pids.read_text().split())))
    assert len(pids.read_text().split()) == 2
    assert stop == signal.SIGKILL or not any(scratch.iterdir())


@pytest.mark.parametrize(
    ("solver", "library"),
    [("slsolver", "z3_solver"), ("slsolver", "cvc5"), ("slsolver", "pysmt"), ("cvc5", "cvc5")],
)
def test_an_upgraded_library_makes_another_build(tmp_path, monkeypatch, solver, library):
    before = solver_from(solver).build()
    assert solver_from(solver).build() == before
    upgraded = tmp_path / f"{library}-99.dist-info"
    upgraded.mkdir()
    (upgraded / "METADATA").write_text(f"Name: {library}\nVersion: 99\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert solver_from(solver).build() != before


def test_the_build_of_a_solver_in_another_environment_is_taken_there(tmp_path):
    source = tmp_path / "lib" / "python3.99" / "site-packages" / "slsolver" / "__init__.py"
    program = tmp_path / "bin" / "slsolver"
    for file in (source, program):
        file.parent.mkdir(parents=True)
        file.touch(0o755)
    solver = solver_from(f"slsolver={program} {{file}}")
    before = solver.build()
    source.write_text("# changed")
    assert solver.build() != before


RESULT = '{"version": 1, "solver": "s", "problem": "d/p", "official": null, "status": "sat", '


@pytest.mark.parametrize("field", ["wall", "cpu", "memory", "timeout"])
@pytest.mark.parametrize(
    "amount",
    ["NaN", "Infinity", "-Infinity", "-1", "1e308", "1e999", "9" * 400, "[" * 99_000, "true"],
    ids=lambda amount: amount[:9],
)
def test_an_impossible_amount_is_named_with_its_line(bench, tmp_path, field, amount):
    path = tmp_path / "results.jsonl"
    path.write_text(f'{RESULT}"wall": 1, "cpu": 1, "{field}": {amount}}}\n')
    code, output = bench("report", path, "-o", tmp_path / "page.html")
    assert code == 2
    assert f"{path}:1: not a result" in output


def test_every_possible_amount_can_be_reported(bench, tmp_path):
    path = tmp_path / "results.jsonl"
    amounts = ['"wall": 0, "cpu": 0', '"wall": 1e-300, "cpu": 9e11, "timeout": 0, "memory": 0']
    amounts.append('"wall": 1, "cpu": 1, "timeout": 5, "seed": -1, "detail": "\\ud800"')
    path.write_text("".join(f"{RESULT}{each}}}\n" for each in amounts))
    outputs = [f"--output={tmp_path}/report.{it}" for it in ("html", "md", "csv", "svg")]
    assert bench("report", path, *outputs) == (0, "")
    assert bench("compare", path)[0] == 0


def test_a_changed_solver_problem_or_limit_is_measured_again(bench, problems, parrot, tmp_path):
    results = tmp_path / "results.jsonl"
    arguments = ["run", problems(a=("sat", "echo sat")), "--solver", parrot, "--results", results]
    bench(*arguments)
    bench(*arguments)
    assert len(read_results(results)) == 1
    bench(*arguments, "--timeout", 9)
    problems(a=("sat", "echo unknown"))
    bench(*arguments)
    (tmp_path / "parrot.sh").write_text("echo unsat")
    bench(*arguments)
    assert [it.status for it in read_results(results)] == ["sat", "sat", "unknown", "unsat"]


def test_losing_a_problem_of_the_baseline_fails(bench, problems, parrot, tmp_path):
    folder = problems(a=("sat", "echo sat"), b=("sat", "echo unknown"))
    record = tmp_path / "solved.txt"
    bench("run", folder, "--solver", parrot, "--write-baseline", record)
    record.write_text(record.read_text().replace("\n", " \r\n"), "utf-8-sig")  # by an editor
    assert bench("run", folder, "--solver", parrot, "--baseline", record)[0] == 0
    problems(a=("sat", "echo unknown"), b=("sat", "echo sat"))
    code, output = bench("run", folder, "--solver", parrot, "--baseline", record)
    assert code == 1
    assert "lost: parrot on toys/a.smt2" in output


def test_only_problems_outside_the_baseline_get_the_shorter_limit(
    bench, problems, parrot, tmp_path
):
    folder = problems(a=("sat", "echo sat"), gone=("sat", "echo sat"))
    record, results = tmp_path / "solved.txt", tmp_path / "results.jsonl"
    bench("run", folder, "--solver", parrot, "--write-baseline", record)
    (folder / "gone.smt2").unlink()
    problems(b=("sat", "echo sat"), c=("sat", "echo unsat"))
    flags = ["--baseline", record, "--timeout", 90, "--open-timeout", 60, "--results", results]
    code, output = bench("run", folder, "--solver", parrot, *flags)
    assert [it.timeout for it in read_results(results)] == [90, 60, 60]
    assert "2 problems, 1 are solved and 1 were not run; 1 others are solved" in output
    assert code == 1
    assert "wrong: parrot on toys/c.smt2" in output


def test_speed_is_given_in_bare_starts(bench, problems, parrot):
    code, output = bench("speed", problems("shid_entl", a=("sat", "echo sat")), "--solver", parrot)
    assert code == 0
    assert "symbolic heaps, 2019" in output
    assert "`python -c pass` took" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--solver", "nobody"], "unknown solver 'nobody'"),
        (["--solver", "x=no-such-program {file}"], "no-such-program is not installed"),
        (["--solver", "x=echo sat"], "must be a program and then {file}"),
        (["--solver", "x=echo '{file}"], "No closing quotation"),
        (["--open-timeout", "1"], "--open-timeout needs --baseline"),
        (["--division", "missing"], "no problem of the division missing"),
        (["no-such-folder"], "no-such-folder: no such file or folder"),
    ],
)
def test_bad_requests_get_a_message(bench, problems, arguments, message):
    code, output = bench("run", problems(a=("sat", "")), *arguments)
    assert code == 2
    assert message in output


@pytest.mark.parametrize(
    "content",
    [
        "notes with no newline",
        "[1, 2]\n",
        '{"version": 2}\n',
        json.dumps(
            {
                "version": 1,
                "solver": "s",
                "problem": "p",
                "official": None,
                "status": "sat",
                "wall": "1",
                "cpu": 1,
            }
        )
        + "\n",
    ],
)
def test_a_file_that_holds_no_results_is_left_alone(bench, problems, parrot, tmp_path, content):
    path = tmp_path / "other"
    path.write_text(content)
    code, output = bench("run", problems(a=("sat", "")), "--solver", parrot, "--results", path)
    assert code == 2
    assert f"{os.fspath(path)}:1: not a result" in output
    assert path.read_text() == content


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_the_label_is_read_however_the_file_was_saved(tmp_path, encoding):
    text = """; é\r(set-info :source |a; b|) (set-info :status sat)
    (set-info :notes |\n(set-info :status unsat)|) (check-sat) ; (set-info :status unsat)"""
    (tmp_path / "a.smt2").write_bytes(text.encode(encoding))
    (problem,) = find_problems([tmp_path])
    assert problem.official == "sat"
    assert b"(check-sat)" in problem.scrambled(1).content


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_any_file_name_can_be_recorded(bench, problems, parrot, tmp_path):
    folder = problems(**{os.fsdecode(b"caf\xe9\n"): ("sat", "echo sat")})
    results, baseline = tmp_path / "results.jsonl", tmp_path / "new" / "solved.txt"
    flags = ["--solver", parrot, "--results", results, "--write-baseline", baseline]
    assert bench("run", folder, *flags)[0] == 0
    assert baseline.read_text().splitlines()[1:] == [r"toys/caf\xe9\n.smt2"]
    assert bench("report", results, "-o", tmp_path / "page.html")[0] == 0


def test_an_edited_results_file_loses_nothing(bench, problems, parrot, tmp_path):
    results = tmp_path / "results.jsonl"
    flags = ["--solver", parrot, "--results", results]
    bench("run", problems(a=("sat", "echo sat")), *flags)
    edited = "\n" + results.read_text().rstrip()
    results.write_text(edited)
    assert statuses(results) == {"a": "sat"}
    bench("run", problems(b=("sat", "echo sat")), *flags)
    assert results.read_text().startswith(edited + "\n")
    assert [it.problem for it in read_results(results)] == ["toys/a.smt2", "toys/b.smt2"]


def test_other_line_ends_are_not_taken_for_a_cut_line(bench, problems, parrot, tmp_path):
    results = tmp_path / "results.jsonl"
    flags = ["--solver", parrot, "--results", results]
    bench("run", problems(a=("sat", "echo sat"), b=("sat", "echo sat")), *flags)
    results.write_bytes(results.read_bytes().replace(b"\n", b"\r"))
    assert statuses(results) == {"a": "sat", "b": "sat"}


def test_a_refused_report_writes_nothing(bench, problems, parrot, tmp_path):
    results, first = tmp_path / "results.jsonl", tmp_path / "a.md"
    bench("run", problems(a=("sat", "echo sat")), "--solver", parrot, "--results", results)
    assert bench("report", results, "-o", first, "-o", tmp_path / "a.pdf")[0] == 2
    assert "of the division other" in bench("report", results, "-o", first, "--division=other")[1]
    assert not first.exists()


def test_only_labelled_problems_are_mutated(bench, problems):
    assert "is labelled valid" in bench("mutate", problems(a=("unknown", "")))[1]
