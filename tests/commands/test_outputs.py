"""`--certificate` and `--dot` destroy nothing, and do not depend on who reads the output."""

import json
import os
import subprocess
import sys

import pytest

from slsolver.commands.flags import parse_arguments
from slsolver.commands.outputs import save
from tests.support.scripts import EXAMPLES, ROOT, SLSOLVER, run

PROBLEM = EXAMPLES / "tmp_entails_ls.smt2"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's files and limits")


@pytest.mark.parametrize("flag", ["--certificate", "--dot"])
@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.smt2", b""),
        ("A.SB", b""),
        ("a.txt", b"; a problem\n(check-sat)"),
        ("a", "\n(check-sat)".encode("utf-16")),
        ("a", b"data node { node next; }"),
    ],
)
def test_a_problem_file_is_no_output(tmp_path, capsys, flag, name, data):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(SystemExit, match="2"):
        parse_arguments([flag, str(tmp_path / name), str(PROBLEM)])
    assert "it is a problem file" in capsys.readouterr().err


def test_earlier_outputs_are_replaced(tmp_path):
    outputs = ["--certificate", tmp_path / "c", "--dot", tmp_path / "d"]
    assert run(PROBLEM, *outputs).stdout == "unsat\n"
    assert run(EXAMPLES / "lasso.smt2", *outputs).stdout.startswith("sat\n")
    assert json.loads((tmp_path / "c").read_text())["verdict"] == "sat"


@posix_only
def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    out = tmp_path / "c"
    out.write_text("{}")
    shell = ["sh", "-c", 'ulimit -f 1; exec "$@"', "sh"]
    command = [*shell, *SLSOLVER, "--certificate", out, PROBLEM]
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    process = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert process.returncode == 1
    assert process.stdout == f'unsat\n(error "{out}: cannot write the file: File too large")\n'
    assert (list(tmp_path.iterdir()), out.read_text()) == ([out], "{}")


@posix_only
def test_a_link_and_the_permissions_stay(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    save(str(link), "text")
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (
        True,
        "text",
        0o600,
    )


@posix_only
def test_a_certificate_on_standard_output():
    verdict, _, certificate = run(PROBLEM, "--certificate", "/dev/stdout").stdout.partition("\n")
    assert verdict == json.loads(certificate)["verdict"] == "unsat"


def test_the_files_are_written_when_the_reader_has_gone(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    outputs = ["--certificate", tmp_path / "c", "--dot", tmp_path / "d"]
    command = [*SLSOLVER, "--explain", *outputs, PROBLEM]
    process = subprocess.run(command, cwd=ROOT, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (process.returncode, process.stderr) == (0, b"")
    assert json.loads((tmp_path / "c").read_text())["verdict"] == "unsat"
    assert (tmp_path / "d").read_text().startswith("digraph")


@pytest.mark.parametrize("opening", ["emp |- ", "data node { node next; } ", " "])
def test_text_that_is_held_whole_has_a_limit_on_a_pipe(opening):
    code = "from slsolver.syntax import limits; limits.MAX_SIZE = 2**20; import slsolver.__main__"
    text = opening + " " * 2**21
    process = subprocess.run(
        [sys.executable, "-c", code], input=text, cwd=ROOT, capture_output=True, text=True
    )
    assert process.stdout == '(error "<stdin>: the text is larger than the limit of 1 MB")\n'
