import csv
import shutil
from xml.etree import ElementTree

import pytest

from slcomp_bench.reporting.series import local_series, published_series
from slcomp_bench.reporting.tables import by_division, head_to_head, paper_tables
from slcomp_bench.results import Result, ResultsFile
from slcomp_bench.suite import errata, find_problems, paper_group

ODD_NAME = "=toys/<img src=x onerror=alert(1)>|*.smt2"


def result(solver, problem, official, status, cpu):
    return Result(solver, problem, official, status, cpu, cpu, timeout=30, detail='"><b>')


RESULTS = [
    result("peer", "slrd_entl/nll-a", "unsat", "unsat", 4.0),
    result("peer", "slrd_entl/nll-b", "unsat", "timeout", 30.0),
    result("peer", "slrd_entl/skl-c", "unsat", "unsat", 0.5),
    result("peer", "slrd_entl/tree-d", "unsat", "sat", 0.1),
    result("peer", "slrd_entl/e", "sat", "unsat", 0.1),
    result("slsolver", "slrd_entl/nll-a", "unsat", "unsat", 10.0),
    result("slsolver", "slrd_entl/nll-b", "unsat", "unsat", 2.0),
    result("slsolver", "slrd_entl/skl-c", "unsat", "unknown", 1.0),
    result("slsolver", "slrd_entl/tree-d", "unsat", "unknown", 1.0),
    result("slsolver", "slrd_entl/e", "sat", "sat", 0.25),
]


@pytest.fixture
def report(bench, tmp_path):
    def write(suffix):
        file = ResultsFile(tmp_path / "results.jsonl")
        for each in [*RESULTS, result("slsolver", ODD_NAME, None, "crash", 0.0)]:
            file.append(each)
        path = tmp_path / f"report.{suffix}"
        assert bench("report", file.path, "-o", path)[0] == 0
        return path

    return write


def test_counts_and_the_competitions_score():
    assert by_division(local_series(RESULTS)).rows == [
        ["slrd_entl", "slsolver (local)", 5, 3, 0, 2, 0, 0, 0, 30, 12.25, 2000],
        ["slrd_entl", "peer (local)", 5, 2, 2, 0, 1, 0, 0, 20 - 1 - 10, 4.5, 2250],
    ]
    assert head_to_head(local_series(RESULTS)).rows == [["peer (local)", 1, 10, 4, 72.25, 94.5]]


def test_the_papers_tables():
    groups, pairwise = paper_tables(local_series(RESULTS), "slrd_entl")
    assert groups.header[1:] == ["nested-ll (2)", "skip-list (1)", "tree (1)", "Total (4)"]
    assert groups.rows == [["slsolver (local)", 2, 0, 0, 2], ["peer (local)", 1, 1, 0, 2]]
    assert pairwise.rows == [["peer (local)", 1, 1, 1, 1]]


def test_names_stay_text_in_csv(report):
    with report("csv").open() as file:
        assert f"'{ODD_NAME}" in [row["problem"] for row in csv.DictReader(file)]


def test_markdown_and_the_plot_can_be_written_alone(report):
    assert "## slrd_entl: proved, by group" in report("md").read_text()
    assert "peer: 2" in ElementTree.parse(report("svg")).getroot().itertext()


def test_published_results_are_marked_as_such(bench, problems, tmp_path):
    problems("slrd_entl", a=("sat", ""))
    jobs = tmp_path / "starexec" / "results" / "UDB_entl"
    jobs.mkdir(parents=True)
    (jobs / "summary.csv").write_text("benchmark,old\nUDB_entl/a.smt2,sat\n")
    (jobs / "old.csv").write_text(
        "pair id,benchmark,solver,status,cpu time,wallclock time,result,expected\n"
        "1,UDB_entl/a.smt2,<old|*>,complete,2,2,sat,unsat\n"
    )
    code, output = bench("compare", "--published", "--suite", tmp_path)
    assert code == 0
    assert r"| slrd_entl | \<old\|\*\> (SL-COMP'14) |   1 |      1 |     0 |" in output


def test_the_page_sorts_and_filters_in_a_browser(report):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("chromium is not on the path")
    address = report("html").as_uri()
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)

        def shown():
            cells = page.locator("#problems tbody tr:visible td:first-child").all_text_contents()
            return [name.removeprefix("slrd_entl/") for name in cells]

        for table in page.locator("table").all():
            alignments = "cells => cells.map(cell => getComputedStyle(cell).textAlign)"
            headings, cells = (
                table.locator(it).evaluate_all(alignments)
                for it in ("th", "tbody tr:first-child td")
            )
            assert [it == "right" for it in headings] == [it == "right" for it in cells]
        assert page.locator("svg.cactus polyline").count() == 2
        assert page.locator("svg.scatter circle").count() == 5
        assert ODD_NAME in shown()
        assert page.locator("img, b").count() == 0
        page.get_by_role("button", name="slsolver (local)").click()
        assert shown()[:3] == ["e", "nll-b", "nll-a"]
        page.get_by_role("button", name="slsolver (local)").click()
        assert shown()[-3:] == ["nll-a", "nll-b", "e"]
        page.get_by_label("Show").select_option(label="with a wrong answer")
        assert shown() == ["tree-d", "e"]
        page.get_by_label("Name contains").fill("TREE")
        assert shown() == ["tree-d"]
        assert page.locator("#count").text_content() == "1 of 6"
        assert (errors, requests) == ([], [address])


def test_the_published_counts_of_2019_come_out(suite):
    solved = {(row[1], row[0]): row[3:5] for row in by_division(published_series(suite)).rows}
    divisions = ["qf_shls_sat", "qf_shls_entl", "qf_shid_sat", "qf_shid_entl", "qf_shlid_entl"]
    divisions += ["qf_shidlia_sat", "qf_shidlia_entl", "shid_entl", "shidlia_entl", "all"]
    for solver, counts in {
        "s2s.0.3.3": [110, 296, 99, 312, 60, 33, 61, 73, 172, 1216],
        "Songbird v2": [110, 296, 60, 300, 50, 18, 58, 70, 153, 1115],
        "Cyclist-SL": [None, 117, None, 252, 26, None, None, 57, None, 452],
    }.items():
        name = f"{solver} (SL-COMP'19)"
        assert [solved.get((name, division), [None])[0] for division in divisions] == counts
    assert solved["s2s.0.3.3 (SL-COMP'19)", "all"][1] == 9


def test_our_groups_and_errata_are_the_suites(suite):
    def table(name):
        with (suite / name).open() as file:
            return {row["problem"].split("/bench/")[1]: row for row in csv.DictReader(file)}

    groups = {it.name: paper_group(it.name, it.official) for it in find_problems([suite])}
    listed = {name: (row["set"], row["group"]) for name, row in table("paper-sets.csv").items()}
    assert {name: group for name, group in groups.items() if group} == listed
    assert (
        errata().items()
        >= {name: row["correct"] for name, row in table("errata.csv").items()}.items()
    )


def test_latex_keeps_a_name_as_text(report):
    text = report("tex").read_text()
    assert text.count(r"\begin{tabular}") == text.count(r"\end{tabular}") > 0
    assert r"slrd\_entl" in text
    assert "slrd_entl" not in text


def test_the_papers_tables_stand_beside_ours(bench, lists, tmp_path):
    folder = tmp_path / "bench" / "slrd_entl"
    folder.mkdir(parents=True)
    script = lists("(ls a b)", "(exists ((n Int)) (len a b n))")
    (folder / "nll-length.smt2").write_text(f"(set-info :status unsat){script}")
    code, text = bench("paper", "--suite", tmp_path, "--division", "slrd_entl")
    rows = {row[0]: row[1:] for line in text.splitlines() if (row := cells(line))}
    assert code == 0
    assert rows["slsolver --strategy paper (local)"] == ["0", "0", "1", "0", "0", "1"]
    assert rows["Songbird (published)"] == ["63", "26", "11", "7", "22", "129"]


def cells(line):
    return [cell.strip() for cell in line.split("|")[1:-1]]
