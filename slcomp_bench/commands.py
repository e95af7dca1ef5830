"""The subcommands. Each docstring is its line of help, and each returns the exit code."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from slcomp_bench import baseline
from slcomp_bench import fetch as fetching
from slcomp_bench import paper as experiments
from slcomp_bench.checking.mutants import make_mutants, summary
from slcomp_bench.errors import BenchError
from slcomp_bench.options import chosen_problems
from slcomp_bench.reporting.page import page
from slcomp_bench.reporting.plots import cactus
from slcomp_bench.reporting.series import LOCAL, Series, local_series, published_series
from slcomp_bench.reporting.tables import Table, by_division, comparison
from slcomp_bench.reporting.text import as_csv, latex, markdown
from slcomp_bench.results import ANSWERS, Result, ResultsFile, read_results
from slcomp_bench.running.campaign import Executor, plan, run_campaign, run_locally
from slcomp_bench.running.cluster import run_on_cluster
from slcomp_bench.running.solvers import Slsolver, Solver, installed_peers, solver_from
from slcomp_bench.speed import speed_tables, with_bare_starts
from slcomp_bench.suite import belongs, find_problems, paper_group, suite_folders


def fetch(options: Namespace) -> int:
    """Clone the problems and published results of 2014 and 2019."""
    for repository in fetching.REPOSITORIES:
        print(fetching.fetch(repository, options.suite, options.host), "at", repository.commit)
    return 0


def run(options: Namespace) -> int:
    """Run solvers, one process a problem, and grade their answers."""
    solvers = _solvers(options, options.peers)
    if (options.baseline or options.write_baseline) and len(solvers) > 1:
        raise BenchError("a baseline is the record of one solver")
    if options.open_timeout and not options.baseline:
        raise BenchError("--open-timeout needs --baseline")
    recorded = baseline.read_baseline(options.baseline) if options.baseline else set()
    jobs = plan(solvers, chosen_problems(options), options.timeout, options.scramble)
    if options.open_timeout:
        jobs = baseline.hurrying_open_problems(recorded, jobs, options.open_timeout)
    if options.certificates:
        if options.scheduler or len(solvers) > 1 or not isinstance(solvers[0], Slsolver):
            raise BenchError("--certificates needs slsolver alone, on this machine")
        jobs = [replace(job, certificates=options.certificates) for job in jobs]
    file = ResultsFile(options.results) if options.results else None
    results = run_campaign(jobs, _executor(options), file)
    _show([by_division(local_series(results, (), options.corrected))], options)
    for result in results:
        grade = result.grade(options.corrected)
        if grade in ("wrong", "crash") or (options.list and grade != "solved"):
            _mention(grade, result)
    lost = baseline.lost(recorded, results)
    for result in lost:
        _mention("lost", result)
    if options.baseline:
        print(baseline.summary(recorded, results))
    if options.write_baseline:
        baseline.write_baseline(options.write_baseline, results)
    return 1 if lost or _erred(solvers[0], results, options.corrected) else 0


def speed(options: Namespace) -> int:
    """Time solvers beside a bare start of Python."""
    solvers = _solvers(options, options.peers)
    jobs = plan(solvers, chosen_problems(options), options.timeout, options.scramble)
    results = run_campaign(with_bare_starts(jobs), _executor(options), None)
    _show(speed_tables(results, options.corrected), options)
    return 1 if _erred(solvers[0], results, options.corrected) else 0


def paper(options: Namespace) -> int:
    """Repeat the experiments of Ta, Le, Khoo and Chin, and print their tables beside ours."""
    sets = options.division or ["slrd_entl", "slrd_ind"]
    found = find_problems(suite_folders(options.suite), sets)
    problems = [it for it in found if paper_group(it.name, it.official)]
    if not problems:
        raise BenchError("the paper's divisions are slrd_entl and slrd_ind")
    full, single_path = map(solver_from, (experiments.FULL, experiments.SINGLE_PATH))
    peers = [peer for peer in installed_peers() if peer.name in ("cyclist", "spen")]
    ablated = [it for it in problems if belongs(it.name, ["slrd_ind"])]
    jobs = plan([full, *peers], problems, options.timeout)
    jobs += plan([single_path], ablated, options.timeout)
    file = ResultsFile(options.results) if options.results else None
    results = run_campaign(jobs, _executor(options), file)
    _show(experiments.tables(local_series(results, (), options.corrected)), options)
    for result in results:
        if options.list and (grade := result.grade(options.corrected)) != "solved":
            _mention(grade, result)
    return 1 if any(_erred(it, results, options.corrected) for it in (full, single_path)) else 0


def mutate(options: Namespace) -> int:
    """Make one slip in valid entailments, and check the answers by brute force."""
    solvers = _solvers(options)
    mutants = make_mutants(chosen_problems(options), options.count, options.seed)
    jobs = plan(solvers, [mutant.problem for mutant in mutants.values()], options.timeout)
    results = run_campaign(jobs, _executor(options), None)
    _show([summary(mutants, results)], options)
    failed = False
    for result in results:
        mutant = mutants[result.problem]
        fault = mutant.fault(result)
        if fault or result.status not in ANSWERS:
            _mention(fault or "undecided", result)
            if options.keep:
                mutant.problem.save(options.keep)
        failed |= bool(fault)
    return 1 if failed else 0


def compare(options: Namespace) -> int:
    """Print tables that set local and published results side by side."""
    _show(comparison(_series(options)), options)
    return 0


def report(options: Namespace) -> int:
    """Write a comparison as an HTML page, Markdown, LaTeX, CSV or a cactus plot."""
    everyone = _series(options)
    source = everyone[0].source
    title = "Run locally" if source == LOCAL else f"Published by {source}"
    formats: dict[str, Callable[[], str]] = {
        ".html": lambda: page(everyone),
        ".md": lambda: markdown(comparison(everyone)),
        ".tex": lambda: latex(comparison(everyone)),
        ".csv": lambda: as_csv(everyone),
        ".svg": lambda: cactus([it for it in everyone if it.source == source], title),
    }
    for path in options.output:
        if path.suffix not in formats:
            raise BenchError(f"{path}: the name must end in {', '.join(formats)}")
    for path in options.output:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(formats[path.suffix](), encoding="utf-8", errors="backslashreplace")
    return 0


def scramble(options: Namespace) -> int:
    """Write scrambled copies of problems, as `run --scramble` makes them."""
    problems = chosen_problems(options)
    for problem in problems:
        target = options.output / problem.name
        if target.exists() and target.read_bytes() == problem.content:
            raise BenchError(f"{target}: the copy would replace the problem itself")
        problem.scrambled(options.seed).save(options.output)
    print(f"{len(problems)} problem{'s' * (len(problems) > 1)} written to {options.output}")
    return 0


def _show(tables: Sequence[Table], options: Namespace) -> None:
    print(latex(tables) if options.latex else markdown(tables))


def _solvers(options: Namespace, with_peers: bool = False) -> list[Solver]:
    chosen = [solver_from(spec) for spec in options.solver or ["slsolver"]]
    names = [solver.name for solver in chosen]
    if len(set(names)) < len(names):
        raise BenchError("two solvers have the same name")
    peers = installed_peers() if with_peers else []
    return chosen + [peer for peer in peers if peer.name not in names]


def _executor(options: Namespace) -> Executor:
    if options.scheduler:
        return partial(run_on_cluster, address=options.scheduler)
    return partial(run_locally, parallel=options.jobs)


def _series(options: Namespace) -> list[Series]:
    results = [result for path in options.results for result in read_results(path)]
    everyone = local_series(results, options.division, options.corrected)
    if options.published:
        everyone += published_series(options.suite, options.division, options.corrected)
    if not everyone and options.division and (results or options.published):
        raise BenchError(f"no results of the division {' or '.join(options.division)}")
    if not everyone:
        raise BenchError("no results to compare: name a results file, or add --published")
    return everyone


def _erred(tested: Solver, results: Sequence[Result], corrected: bool) -> bool:
    """A peer's wrong answer is only reported. A crash of ours is a fault, whatever it printed."""
    faults = ("wrong", "crash") if isinstance(tested, Slsolver) else ("wrong",)
    return any(it.solver == tested.name and it.grade(corrected) in faults for it in results)


def _mention(finding: str, result: Result) -> None:
    status = "" if finding == result.status else f" {result.status}"
    print(f"{finding}: {result.solver} on {result.problem}:{status} {result.detail}".rstrip(": "))
