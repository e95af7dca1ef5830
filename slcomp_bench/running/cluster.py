"""Jobs on a Dask cluster. Each carries its problem, so workers need only the programs."""

import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from tqdm import tqdm

from slcomp_bench.errors import BenchError
from slcomp_bench.results import Result
from slcomp_bench.running.job import Job

_PATIENCE = 3.0  # seconds between looks at the workers


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Result, None, None]:
    """Dask gives a lost worker's jobs to another, and each result arrives here once."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError as error:
        raise BenchError('--scheduler needs Dask: pip install ".[cluster]"') from error
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BenchError(f"no Dask scheduler at {address}: {error}") from error
    with client, _watching_workers(client, address):
        arriving = as_completed(client.map(Job.run, jobs, pure=False), loop=client.loop)
        for future in arriving:
            try:
                yield future.result()
            except KilledWorker as error:
                raise BenchError("several workers died on one job; run again to resume") from error
            except CancelledError as error:
                cause = f"the scheduler at {address} is lost or has cancelled the jobs"
                raise BenchError(f"{cause}; run again to resume") from error
            future.release()  # or a result lost with its worker would be measured again


@contextmanager
def _watching_workers(client: Any, address: str) -> Iterator[None]:
    """Dask waits for ever when it has no worker, so say when that begins."""
    finished = threading.Event()

    def watch() -> None:
        had_workers = True
        with suppress(Exception):  # a lost scheduler is reported where the results arrive
            while not finished.wait(_PATIENCE):
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    advice = f"start one with `dask worker {address}`, or stop with Ctrl-C"
                    tqdm.write(f"slcomp-bench: the scheduler has no worker; {advice}", sys.stderr)
                had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
