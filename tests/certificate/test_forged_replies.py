"""A reply's certificate must answer the very query that the script asks."""

import json
import subprocess
import sys

import pytest

from tests.support.scripts import run

SCRIPT = """(declare-sort Loc 0) (declare-heap (Loc Int))
(declare-const x Loc) (declare-const y Loc)
(assert (pto x 1)) (get-biabduct {} {} ((v Int)) (sep (pto x v) (pto y 2)))"""


def checked(folder, names, document):
    script, certificate = folder / "other.smt2", folder / "other.json"
    script.write_text(SCRIPT.format(*names))
    certificate.write_text(json.dumps(document))
    command = [sys.executable, "-m", "slsolver.check_cli", script, certificate]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reply")
    (folder / "call.smt2").write_text(SCRIPT.format("Lack", "Rest"))
    run(folder / "call.smt2", "--certificate", folder / "call.json")
    return (folder / "call.json").read_text()


def test_the_reply_verifies_for_its_own_query(written, tmp_path):
    assert checked(tmp_path, ("Lack", "Rest"), json.loads(written)).returncode == 0


@pytest.mark.parametrize("names", [("Rest", "Lack"), ("Lack", "Other"), ("Other", "Rest")])
def test_other_names_are_another_query(written, tmp_path, names):
    done = checked(tmp_path, names, json.loads(written))
    assert done.returncode == 1
    assert "the query asks for" in done.stderr


def test_the_missing_part_may_not_use_the_frame_s_parameter(written, tmp_path):
    document = json.loads(written)
    rows = document["parts"]
    [parameter] = next(row[2] for row in rows if row[:2] == ["predicate", "Rest"])
    two = next(row for row in rows if row[:2] == ["term", "int"] and row[4] == 2)
    two[1], two[4] = "var", parameter
    assert "out of its scope" in checked(tmp_path, ("Lack", "Rest"), document).stderr


def test_two_predicates_may_not_share_a_name(written, tmp_path):
    document = json.loads(written)
    document["parts"].append(["predicate", "Lack", []])
    document["bodies"].append(document["bodies"][1])
    assert "a name that is taken" in checked(tmp_path, ("Lack", "Rest"), document).stderr
