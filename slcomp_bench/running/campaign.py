"""Every solver on every problem, leaving out what a results file already holds."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import closing

from tqdm import tqdm

from slcomp_bench.results import Result, ResultsFile
from slcomp_bench.running import process
from slcomp_bench.running.job import Job
from slcomp_bench.running.solvers import Solver
from slcomp_bench.suite import Problem

Executor = Callable[[Sequence[Job]], Generator[Result, None, None]]


def plan(
    solvers: Sequence[Solver], problems: Sequence[Problem], timeout: float, seed: int | None = None
) -> list[Job]:
    """The solvers take turns, so that a slow spell of the machine falls on all alike."""
    builds = [(solver, solver.build()) for solver in solvers]
    if seed is not None:
        problems = [problem.scrambled(seed) for problem in problems]
    return [Job(*build, problem, timeout, seed) for problem in problems for build in builds]


def run_locally(jobs: Sequence[Job], parallel: int) -> Generator[Result, None, None]:
    pool = ThreadPoolExecutor(parallel)
    futures = []
    try:
        for job in jobs:
            futures.append(pool.submit(job.run))
        for future in as_completed(futures):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        # A job that is still preparing its input starts its solver after the first sweep.
        while unfinished := [future for future in futures if not future.done()]:
            process.stop_all()
            wait(unfinished, timeout=0.05)


def run_campaign(jobs: Sequence[Job], execute: Executor, file: ResultsFile | None) -> list[Result]:
    earlier = {
        (it.solver, it.build, it.problem, it.digest, it.timeout, it.seed): it
        for it in (file.earlier if file else ())
    }
    results, pending = [], []
    for job in jobs:
        key = (job.solver.name, job.build, job.problem.name, job.digest, job.timeout, job.seed)
        if key in earlier:
            results.append(earlier[key])
        else:
            pending.append(job)
    progress = tqdm(total=len(jobs), initial=len(results), unit="run", disable=None, leave=False)
    with progress, closing(execute(pending)) as arriving:
        for result in arriving:
            if file:
                file.append(result)
            results.append(result)
            progress.update()
    order = {(job.solver.name, job.problem.name): index for index, job in enumerate(jobs)}
    return sorted(results, key=lambda result: order[result.solver, result.problem])
