"""One solver on one problem."""

import hashlib
import os
import platform
import re
import tempfile
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path

from slcomp_bench.errors import Unsupported
from slcomp_bench.results import Result
from slcomp_bench.running import process
from slcomp_bench.running.solvers import Solver
from slcomp_bench.suite import Problem

_DETAIL_KEPT = 300


@dataclass(frozen=True)
class Job:
    solver: Solver
    build: str
    problem: Problem
    timeout: float
    seed: int | None
    certificates: Path | None = None  # where slsolver's certificate is kept, beside the problem

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.problem.content).hexdigest()[:12]

    def run(self) -> Result:
        solver, problem = self.solver.adapted(self.problem), self.problem
        result = partial(
            Result,
            solver.name,
            problem.name,
            problem.official,
            timeout=self.timeout,
            seed=self.seed,
            build=self.build,
            digest=self.digest,
            machine=machine(),
        )
        with tempfile.TemporaryDirectory(prefix="slcomp-bench-") as scratch:
            folder = Path(scratch)
            try:
                file = solver.prepare(problem, folder)
            except Unsupported as error:
                return result("rejected", 0.0, 0.0, detail=str(error)[:_DETAIL_KEPT])
            if self.certificates:
                solver = solver.with_flags("--certificate", self._certificate(self.certificates))
            command = solver.command(file, self.timeout)
            run = process.run(command, folder, self.timeout + solver.grace)
        late = run.timed_out or run.wall > self.timeout
        status, detail = ("timeout", "") if late else solver.interpret(run)
        usage = round(run.wall, 4), round(run.cpu, 4), round(run.memory, 1)
        return result(status, *usage, detail=detail[:_DETAIL_KEPT])

    def _certificate(self, folder: Path) -> str:
        """The subfolder says how the problem is to be read."""
        problem = self.problem.save(folder.absolute() / (self.problem.dialect or "standard"))
        certificate = problem.with_name(f"{problem.name}.json")
        certificate.unlink(missing_ok=True)
        return str(certificate)


@cache
def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"
