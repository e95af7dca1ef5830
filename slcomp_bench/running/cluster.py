"""Jobs on a Dask cluster. Each carries its problem, so workers need only the programs."""

from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError

from slcomp_bench.errors import BenchError
from slcomp_bench.results import Result
from slcomp_bench.running.job import Job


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
    with client:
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
