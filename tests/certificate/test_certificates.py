import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.certificate.fingerprint import fingerprint
from slsolver.certificate.verify import verify
from slsolver.certificate.write import dumps
from slsolver.check_cli import main
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.terms.model import HeapModel
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import Outcome
from slsolver.syntax import infix, smtlib
from tests.support.documents import changed, paths
from tests.support.written_proof import TEXT, written_outcome

SATISFIABLE = """(declare-sort L 0) (declare-datatype D ((leaf) (node (next L) (mark Bool))))
(declare-heap (L D)) (declare-const x L) (declare-const |"n| Int)
(assert (sep (pto x (node (as nil L) true)) true))
(assert (< |"n| 0)) (check-sat)"""


def proof_document():
    problem = infix.parse_problem(TEXT)
    return json.loads(dumps(problem, written_outcome(problem)))


def model_document():
    problem = smtlib.parse_problem(SATISFIABLE)
    ((location, content),) = problem.heap.items()
    leaf, node = content.constructors
    values = dict(zip([location.nil, *problem.constants], [0, 1, -5], strict=True))
    model = HeapModel(values, {location: {1: (node, (0, True)), 2: (leaf, ())}})
    return json.loads(dumps(problem, Outcome("sat", model=model)))


def check_proof(document, text=TEXT):
    return verify(infix.parse_problem(text), json.dumps(document), Options(pure="backend"))


def check_model(document, text=SATISFIABLE):
    return verify(smtlib.parse_problem(text), json.dumps(document), Options(pure="backend"))


def test_certificates_are_verified_whatever_the_layout_of_the_problem():
    assert check_proof(proof_document(), "// a comment\n" + TEXT.replace(" ", "  ")) == "unsat"
    assert check_model(model_document(), "; a comment\n" + SATISFIABLE) == "sat"


def test_there_is_no_certificate_without_evidence():
    with pytest.raises(ValueError, match="no proof or model"):
        dumps(infix.parse_problem(TEXT), Outcome("unknown"))


def test_a_model_is_rejected_for_another_problem_that_it_satisfies():
    with pytest.raises(BadCertificate, match="for another problem"):
        check_model(model_document(), SATISFIABLE.replace("(< ", "(<= "))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("|- list(x)", "|- list(y)"),
        ("|- list(x)", "|- list(nil)"),
        ("|- list(x)", "|- list(x) & size > 0"),
        ("|- list(x)", "|- (exists x. list(x))"),
        ("list(a) := a = nil", "list(a) := a != nil"),
        ("n - 1", "n - 2"),
        ("a->node{u} * list(u)", "u->node{a} * list(u)"),
        ("* list(u)", "* list(u) * junk"),
    ],
)
def test_a_proof_is_rejected_for_another_problem_even_with_its_fingerprint(old, new):
    other = TEXT.replace(old, new)
    with pytest.raises(BadCertificate, match="for another problem"):
        check_proof(proof_document(), other)
    forged = {**proof_document(), "problem": fingerprint(infix.parse_problem(other))}
    with pytest.raises(BadCertificate, match="other sequents or definitions"):
        check_proof(forged, other)


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        (["format"], "other", "not a certificate"),
        (["version"], 4, "expected version 1, 2 or 3 of the format, found 4"),
        (["verdict"], "unknown", "expected the verdict sat or unsat"),
        (["verdict"], "sat", '"constants" is missing'),
        (["heaps"], 1, "heaps: expected a list"),
        (["roots"], [], "other sequents"),
        (["roots", 0], 1, "other sequents"),
        (["roots", 0], -1, r"roots\[0\]: expected a position below 7"),
        (["steps", 0, "rule"], "Magic", r"steps\[0\]: expected the name of a rule"),
        (["steps", 0, "atom"], ..., r'steps\[0\]: "atom" is missing'),
        (["steps", 0, "atom"], True, r"steps\[0\]: atom: expected an integer"),
        (["steps", 0, "premises"], [1], r"step 0 \(Induct\)"),
        (["steps", 1, "case"], 1, r"step 1 \(Unfold\)"),
        (["steps", 2, "rule"], "Axiom", r"step 2 \(Axiom\)"),
        (["formulas", 0], ["<=", [], 0, 2], r"formulas\[0\]: expected a formula"),
    ],
)
def test_faults_in_a_proof_are_named(path, value, complaint):
    with pytest.raises(BadCertificate, match=complaint):
        check_proof(changed(proof_document(), path, value))


def test_an_invariant_is_checked():
    document = proof_document()
    document["formulas"][document["symbols"][0]["invariant"]] = ["or"]
    with pytest.raises(BadCertificate, match="invariant of chain"):
        check_proof(document)


def test_a_cell_without_an_address_is_rejected():
    document = proof_document()
    cell = [row["kind"] for row in document["symbols"]].index("cell")
    document["heaps"][document["steps"][1]["sequent"][0]]["atoms"] = [[cell]]
    with pytest.raises(BadCertificate, match="a symbol and 2 variables"):
        check_proof(document)


def test_a_parameter_cannot_pose_as_the_size():
    document = proof_document()
    chain = document["symbols"][0]
    chain["size"] = chain["params"][1]
    with pytest.raises(BadCertificate, match="size is not an integer variable of its own"):
        check_proof(document)


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        (["constants", 1, 1], 5, r"assertion 2 \(line 4\) is false"),
        (["cells", 0, 2, 2], False, r"assertion 1 \(line 3\) is false"),
        (["constants", 1], ..., "has no value"),
        (["constants", 1, 1], -0.5, "expected an integer"),
        (["cells", 1, 1], 1, "allocated twice"),
        (["cells", 1, 1], 0, "nil is allocated"),
        (["cells", 1, 2], ["leaf", 1], r"cells\[1\]: expected a value of D"),
    ],
)
def test_faults_in_a_model_are_named(path, value, complaint):
    with pytest.raises(BadCertificate, match=complaint):
        check_model(changed(model_document(), path, value))


DAMAGE = st.integers(-1, 20) | st.sampled_from([..., None, True, "or", 0.5, [], {}, [0], [[0, 1]]])


@settings(max_examples=150)
@given(st.data(), st.booleans())
def test_damage_raises_nothing_but_a_rejection(data, is_proof):
    document, check = (
        (proof_document(), check_proof) if is_proof else (model_document(), check_model)
    )
    damaged = changed(document, data.draw(st.sampled_from(paths(document))), data.draw(DAMAGE))
    try:
        assert check(damaged) == ("unsat" if is_proof else "sat")
    except BadCertificate as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "this is not JSON"),
        (b'{"format": "slsolver-certificate", "ver', "this is not JSON"),
        (b"[1]", "not a certificate"),
        (b"[" * 2_000_000, "nested too deeply|this is not JSON"),
        (None, "proof.json"),
    ],
    ids=["empty", "cut", "other", "deep", "missing"],
)
def test_the_command_reports_unreadable_files(tmp_path, capsys, content, complaint):
    (tmp_path / "problem.sb").write_text(TEXT)
    if content is not None:
        (tmp_path / "proof.json").write_bytes(content)
    assert main([str(tmp_path / "problem.sb"), str(tmp_path / "proof.json")]) == 1
    output = capsys.readouterr()
    assert not output.out
    assert any(words in output.err for words in complaint.split("|"))


def test_the_command_verifies_without_loading_the_search(tmp_path):
    (tmp_path / "problem.sb").write_text(TEXT)
    (tmp_path / "proof.json").write_text(json.dumps(proof_document()), encoding="utf-16")
    command = [sys.executable, "-X", "importtime", "-m", "slsolver.check_cli"]
    files = [tmp_path / "problem.sb", tmp_path / "proof.json"]
    done = subprocess.run([*command, *files], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "verified: unsat\n")
    assert "slsolver.kernel.check" in done.stderr
    for part in ("prove", "models", "analysis", "runtime.engine", "pure.solver"):
        assert f"slsolver.{part}" not in done.stderr


def test_a_back_end_that_gives_up_is_told_from_a_wrong_step(monkeypatch):
    problem, text = infix.parse_problem(TEXT), json.dumps(proof_document())
    wrong = json.dumps(changed(proof_document(), ["steps", 2, "rule"], "Axiom"))
    with pytest.raises(BadCertificate, match="step 2") as rejection:
        verify(problem, wrong, Options(pure="backend"))
    assert "gave up" not in str(rejection.value)
    monkeypatch.setattr("slsolver.kernel.pure.smt.Smt.solve", lambda *_: None)
    with pytest.raises(BadCertificate, match="the back end gave up"):
        verify(problem, text, Options(pure="backend"))
    assert verify(problem, text, Options(pure="builtin")) == "unsat"
