"""A BenchExec tool-info module for slsolver: `<benchmark tool="slcomp_bench.benchexec_tool">`."""

from collections.abc import Sequence
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2

_SHARE = 0.95  # of each limit, so that the solver says unknown before it is killed


class Tool(BaseTool2):  # type: ignore[misc]
    """As for other SMT solvers in BenchExec, sat is `true` and unsat is `false`."""

    def name(self) -> str:
        return "slsolver"

    def executable(self, tool_locator: Any) -> str:
        return str(tool_locator.find_executable("slsolver"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable)).removeprefix("slsolver").strip()

    def cmdline(
        self, executable: str, options: Sequence[str], task: Any, rlimits: Any
    ) -> list[str]:
        limits = []
        if seconds := [limit for limit in (rlimits.cputime, rlimits.walltime) if limit]:
            limits += ["--timeout", f"{min(seconds) * _SHARE:g}"]
        if rlimits.memory:
            limits += ["--memory", str(max(1, int(rlimits.memory * _SHARE / 2**20)))]
        return [executable, *limits, *options, task.single_input_file]

    def determine_result(self, run: Any) -> str:
        verdicts = {
            "sat": result.RESULT_TRUE_PROP,
            "unsat": result.RESULT_FALSE_PROP,
            "unknown": result.RESULT_UNKNOWN,
        }
        found = [verdicts[line.strip()] for line in run.output if line.strip() in verdicts]
        return str(found[-1] if found and run.exit_code.value == 0 else result.RESULT_ERROR)
