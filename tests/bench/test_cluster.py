import os
import signal
from functools import partial

import pytest

from slcomp_bench.errors import BenchError
from slcomp_bench.results import ResultsFile, read_results
from slcomp_bench.running.campaign import plan, run_campaign
from slcomp_bench.running.cluster import run_on_cluster
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.suite import Problem

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def test_a_lost_scheduler_gets_a_message(parrot):
    problems = [Problem(f"toys/{n}", b"; sleep 0.1; echo sat\n", "sat") for n in range(500)]
    patience = {"distributed.comm.timeouts.connect": "5s"}  # or the teardown waits half a minute
    with dask.config.set(patience), local_cluster(1) as cluster:
        arriving = run_on_cluster(
            plan([solver_from(parrot)], problems, 30), cluster.scheduler_address
        )
        assert next(arriving).status == "sat"
        cluster.sync(cluster.scheduler.close)
        with pytest.raises(BenchError, match="is lost"):
            list(arriving)


def test_a_worker_lost_midway_loses_and_doubles_no_result(parrot, tmp_path):
    # The problems are on no disk, so a worker can only have them from the scheduler.
    problems = [Problem(f"toys/{n}", b"; sleep 0.1; echo sat\n", "sat") for n in range(16)]
    jobs = plan([solver_from(parrot)], problems, 30)
    path = tmp_path / "results.jsonl"
    with local_cluster(2) as cluster, distributed.Client(cluster) as client:
        victim, pid = next(iter(client.run(os.getpid).items()))

        def losing_a_worker(execute, pending):
            for count, result in enumerate(execute(pending)):
                if count == 3:
                    assert client.processing()[victim]
                    os.kill(pid, signal.SIGKILL)
                yield result

        execute = partial(run_on_cluster, address=cluster.scheduler_address)
        run_campaign(jobs, partial(losing_a_worker, execute), ResultsFile(path))
        assert victim not in client.scheduler_info()["workers"]
    stored = sorted((result.problem, result.status) for result in read_results(path))
    assert stored == sorted((problem.name, "sat") for problem in problems)


def test_a_scheduler_with_no_worker_is_reported_and_the_run_goes_on(parrot, monkeypatch):
    jobs = plan([solver_from(parrot)], [Problem("toys/a", b"; echo sat\n", "sat")], 30)
    said = []
    with local_cluster(0) as cluster:

        def add_a_worker(message, _):
            said.append(message)
            cluster.scale(1)

        monkeypatch.setattr("slcomp_bench.running.cluster._PATIENCE", 0.1)
        monkeypatch.setattr("slcomp_bench.running.cluster.tqdm.write", add_a_worker)
        assert [it.status for it in run_on_cluster(jobs, cluster.scheduler_address)] == ["sat"]
        assert len(said) == 1
        assert f"no worker; start one with `dask worker {cluster.scheduler_address}`" in said[0]
