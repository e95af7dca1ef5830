"""Ask many small queries on one pipe, as a verifier does. Memory is read from Linux's /proc.

The median query may take 5 ms, and memory may grow by 2 MB over the second half of the queries.
"""

from argparse import ArgumentParser, Namespace
from statistics import median

from scripts.measure.dialogue import Pipe, queries
from scripts.measure.problems import SLSOLVER
from scripts.measure.report import Report
from slcomp_bench.options import positive

MEDIAN_MILLISECONDS = 5
GROWTH_MEGABYTES = 2


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--queries", type=positive(int), default=1000)
    parser.add_argument("flags", nargs="*", help="for slsolver, after --")


def measure(options: Namespace) -> Report:
    times, memory, count = [], [], options.queries
    with Pipe([*SLSOLVER, *options.flags]) as solver:
        for text, expected in queries(count):
            times.append(solver.milliseconds(text, expected))
            memory.append(solver.megabytes())
    report = Report(f"{count:,} queries on a pipe", ["Measure", "Figure"])
    report.add("Median query (ms)", median(times))
    report.add("99th percentile (ms)", sorted(times)[count * 99 // 100])
    report.add("Memory at first (MB)", memory[0])
    report.add("Half way (MB)", memory[count // 2])
    report.add("At last (MB)", memory[-1])
    report.at_most(MEDIAN_MILLISECONDS, median(times), "the median time of a query, in ms,")
    report.at_most(GROWTH_MEGABYTES, memory[-1] - memory[count // 2], "the late growth, in MB,")
    return report
