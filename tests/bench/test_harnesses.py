"""The solver as StarExec and BenchExec run it."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from scripts.starexec.pack import try_out
from slcomp_bench.running.solvers import locate

ROOT = Path(__file__).resolve().parents[2]


def launch(root, problem, **limits):
    """Both streams, with nothing on the path."""
    return subprocess.run(
        [root / "bin" / "starexec_run_default", problem],
        env={"PATH": "/nonexistent", **limits},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=True,
        timeout=300,
    ).stdout


@pytest.fixture
def hollow_archive(tmp_path):
    """The real launcher around a shell script that stands for the solver."""

    def lay_out(body):
        root = tmp_path / "un packed"
        (root / "bin").mkdir(parents=True)
        (root / "lib").mkdir()
        for name in ("starexec_run_default", "launch.py"):
            shutil.copy(ROOT / "scripts" / "starexec" / name, root / "bin")
        python = f'shift 3; case $2 in *launch.py) exec "{sys.executable}" "$@" ;; esac'
        (root / "lib" / "ld.so").write_text(f"#!/bin/sh\n{python}\n{body}\n")
        (root / "lib" / "ld.so").chmod(0o755)
        return root

    return lay_out


@pytest.mark.parametrize(
    ("body", "output"),
    [
        ("echo sat; echo unsat; echo '(error get-model after unsat)'", "unsat\n"),
        ("echo '(error no check-sat)'; echo sat >&2; exit 1", "unknown\n"),
        ("echo sat; echo '(error undeclared symbol)'; exit 1", "unknown\n"),
        ("echo sat; kill -SEGV $$", "unknown\n"),
    ],
)
def test_the_launcher_prints_one_word(hollow_archive, body, output):
    assert launch(hollow_archive(body), "p.smt2") == output


@pytest.mark.parametrize(
    ("limits", "flags"),
    [
        ({}, ""),
        ({"STAREXEC_CPU_LIMIT": "2400", "STAREXEC_WALLCLOCK_LIMIT": "600"}, "--timeout 593 "),
        ({"STAREXEC_CPU_LIMIT": "1", "STAREXEC_WALLCLOCK_LIMIT": "600"}, "--timeout 0.5 "),
        ({"STAREXEC_CPU_LIMIT": "none", "STAREXEC_WALLCLOCK_LIMIT": "0"}, ""),
    ],
)
def test_the_launcher_passes_the_limits_on(hollow_archive, tmp_path, limits, flags):
    launch(hollow_archive(f'echo "$*" > "{tmp_path}/called"'), "p.smt2", **limits)
    assert (tmp_path / "called").read_text().endswith(f"-m slsolver {flags}p.smt2\n")


def test_the_launcher_limits_virtual_size(hollow_archive, tmp_path):
    launch(hollow_archive(f'ulimit -v > "{tmp_path}/kB"'), "p.smt2", STAREXEC_MAX_MEM="1000.0")
    assert int((tmp_path / "kB").read_text()) == 450 * 1024


def test_the_time_limit_is_for_the_whole_run(hollow_archive):
    """An earlier query's verdict is no answer."""
    root = hollow_archive(f"echo sat; {shutil.which('sleep')} 600; echo unsat")
    assert launch(root, "p.smt2", STAREXEC_WALLCLOCK_LIMIT="1") == "unknown\n"


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("echo 'No module named slsolver' >&2", "unknown, not sat, .*\nNo module named slsolver"),
        (
            'for last; do :; done; read -r text <"$last"\n'
            "case $text in *pto*) echo sat ;; *) echo 'no libz3' >&2 ;; esac",
            "needs Z3:\nno libz3",
        ),
    ],
)
def test_the_build_fails_with_the_cause(hollow_archive, tmp_path, body, complaint):
    with pytest.raises(SystemExit, match=complaint):
        try_out(hollow_archive(body), tmp_path)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = os.environ.get("STAREXEC_ARCHIVE") or pytest.skip("STAREXEC_ARCHIVE names no archive")
    root = tmp_path_factory.mktemp("un packed")
    with tarfile.open(path) as packed:
        packed.extractall(root, filter="tar")
    return root


def test_the_archive_solves_the_example(archive):
    limits = {"STAREXEC_CPU_LIMIT": "60", "STAREXEC_MAX_MEM": "2000"}
    assert launch(archive, ROOT / "examples" / "tmp_entails_ls.smt2", **limits) == "unsat\n"


def test_the_archive_withholds_a_verdict_that_an_input_error_follows(archive, tmp_path):
    problem = tmp_path / "p.smt2"
    problem.write_text("(assert true) (check-sat) (assert undeclared) (check-sat)")
    assert launch(archive, problem) == "unknown\n"


def test_the_archive_loads_nothing_from_outside(archive):
    code = (
        "import sys, pysmt.shortcuts as smt, slsolver.cli\n"
        "assert smt.is_sat(smt.TRUE(), solver_name='z3')\n"
        "print(open('/proc/self/maps').read(), *sys.path, sep='\\n ')"
    )
    loader = [archive / "lib" / "ld.so", "--library-path", archive / "lib"]
    command = [*loader, archive / "bin" / "python", "-I", "-c", code]
    used = re.findall(
        r" (/.*(?:\.so|python).*)", subprocess.check_output(command, env={}, text=True)
    )
    assert any("libz3" in path for path in used)
    assert [path for path in used if not path.startswith(str(archive))] == []


def test_the_archive_answers_each_division_as_the_installed_solver_does(archive, suite):
    for division in sorted(suite.glob("*/bench/*/")):
        for problem in sorted(division.glob("*.smt2"), key=lambda it: (it.stat().st_size, it))[:2]:
            installed = subprocess.check_output([locate("slsolver"), "--timeout", "29", problem])
            assert launch(archive, problem, STAREXEC_CPU_LIMIT="30") == installed.decode(), problem


def test_benchexec_runs_it_and_reads_the_verdict():
    pytest.importorskip("benchexec")
    from benchexec import model, result, tooladapter, util
    from benchexec.tools.template import BaseTool2

    config = type("Config", (), {"container": False, "tool_directory": Path(sys.executable).parent})
    _, tool = model.load_tool_info("slcomp_bench.benchexec_tool", config)
    executable = tool.executable(tooladapter.create_tool_locator(config))
    assert re.fullmatch(r"\d+(\.\d+)+", tool.version(executable))
    example = str(ROOT / "examples" / "tmp_entails_ls.smt2")
    task = BaseTool2.Task.with_files([example])
    limits = BaseTool2.ResourceLimits(cputime=100, cputime_hard=100, memory=2000 << 20)
    command = tool.cmdline(executable, ["--certified"], task, limits)
    assert command[1:] == ["--timeout", "95", "--memory", "1900", "--certified", example]

    def verdict(output, code=0):
        lines = BaseTool2.RunOutput(output.splitlines(keepends=True))
        run = BaseTool2.Run(command, util.ProcessExitCode.create(value=code), lines, None)
        return tool.determine_result(run)

    assert verdict(subprocess.check_output(command, text=True)) == result.RESULT_FALSE_PROP
    assert verdict("sat\n") == result.RESULT_TRUE_PROP
    assert verdict("unknown\n") == result.RESULT_UNKNOWN
    assert verdict('(error "no check-sat")\n', 1) == result.RESULT_ERROR
