"""Problems whose labels and dialect come from where they lie."""

import pytest

from slcomp_bench.errors import BenchError
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.suite import find_problems, suite_folders

ASTRAL = """(declare-sort LS_t 0) (declare-heap (LS_t LS_t))
(declare-const x LS_t) (declare-const y LS_t) (assert {}) (check-sat)"""


@pytest.fixture
def peers(tmp_path):
    def write(files):
        rows = ["problem,label,labelled_by"]
        for name, (label, text) in files.items():
            path = tmp_path / "peers" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            rows.append(f"{name},{label},model")
        (tmp_path / "peers" / "labels.csv").write_text("\n".join(rows))
        return tmp_path

    return write


def test_a_table_of_labels_overrides_the_files_and_names_the_division(peers):
    claim = "(set-info :status sat)"
    suite = peers({"a/x/p.smt": ("unsat", claim), "a/y/p.smt": ("", claim), "b/q.sb": ("sat", "")})
    found = find_problems(suite_folders(suite, ["a"]), ["a"])
    assert [(it.name, it.official) for it in found] == [("a/x/p.smt", "unsat"), ("a/y/p.smt", None)]
    assert find_problems([suite / "peers/b/q.sb"])[0].official == "sat"


def test_a_bad_label_is_reported_with_its_line(peers):
    with pytest.raises(BenchError, match=r"labels\.csv:2: a label is sat, unsat or empty"):
        find_problems([peers({"a/p.smt2": ("valid", "")})])


@pytest.mark.parametrize(
    "table",
    [
        b"Problem; Label\r\np.smt2; unsat\r\n",
        b"\xef\xbb\xbflabel,problem\runsat,p.smt2",
        "problem\tlabel\np.smt2\tunsat\n".encode("utf-16"),
    ],
)
def test_a_table_is_read_however_a_spreadsheet_saved_it(tmp_path, table):
    (tmp_path / "p.smt2").touch()
    (tmp_path / "labels.csv").write_bytes(table)
    assert find_problems([tmp_path])[0].official == "unsat"


def test_a_table_of_problems_with_no_header_is_not_passed_over(tmp_path):
    """Any answer to a problem with no label would count as solved."""
    (tmp_path / "p.smt2").touch()
    (tmp_path / "labels.csv").write_text("My labels\nproblem,label\np.smt2,unsat\n")
    with pytest.raises(BenchError, match=r"labels\.csv:1: expected a header"):
        find_problems([tmp_path])


def test_the_folders_valid_and_invalid_are_labels(tmp_path):
    for folder in ("valid", "invalid"):
        (tmp_path / "mine" / folder).mkdir(parents=True)
        (tmp_path / "mine" / folder / "p.sb").touch()
    found = [(it.name, it.official) for it in find_problems([tmp_path])]
    assert found == [("mine/invalid/p.sb", "sat"), ("mine/valid/p.sb", "unsat")]


def test_astrals_sets_are_run_with_its_dialect(peers):
    suite = peers({"astral/p.smt2": ("sat", ""), "other/p.smt2": ("sat", "")})
    commands = [solver_from("slsolver").adapted(it).template for it in find_problems([suite])]
    assert ["--dialect astral" in " ".join(it) for it in commands] == [True, False]


@pytest.mark.parametrize("flags", [["--define-builtins"], ["--scramble", 1]])
def test_astrals_lists_can_be_run_as_ordinary_definitions(bench, peers, flags):
    formulas = {
        "(and (= x y) (pto x y))": "unsat",  # a comparison says that the heap is empty
        "(and (sep (distinct x y) (pto x y)) (not (ls x y)))": "unsat",
        "(and (pto x x) (not (ls x x)))": "sat",
        "(and emp (septraction (pto x y) (pto x y)))": "sat",
    }
    files = {
        f"astral-lists/{n}.smt2": (label, ASTRAL.format(formula))
        for n, (formula, label) in enumerate(formulas.items())
    }
    code, output = bench("run", "--suite", peers(files), "--division", "astral-lists", *flags)
    assert code == 0
    assert "|   4 |      4 |     0 |" in output


def test_an_internal_error_fails_the_run(bench, problems, parrot):
    folder = problems(a=("sat", "echo unknown; echo 'slsolver: internal error: rejected' >&2"))
    code, output = bench("run", folder, "--solver", parrot.replace("parrot=", "slsolver="))
    assert code == 1
    assert "crash: slsolver on toys/a.smt2: slsolver: internal error: rejected" in output
