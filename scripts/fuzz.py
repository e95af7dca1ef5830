"""Solve generated problems on a pipe, and check each answer by brute force.

An unsat must have no small model, the printed model of a sat must pass a second evaluator, the back
ends must agree, and nothing may crash or be rejected by the kernel. Failures are shrunk and saved.
"""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from random import Random

from tqdm import tqdm

from scripts.fuzzing.client import Client, Failure
from scripts.fuzzing.shrink import shrink
from scripts.fuzzing.verdicts import FAMILIES, Referee
from slcomp_bench.errors import BenchError
from slcomp_bench.running.solvers import locate
from slcomp_bench.smtlib.sexpr import Script, write

_BATCH = 250
Failures = dict[tuple[str, str], list[int]]  # seeds, by family and kind


def referee_for(options: Namespace) -> closing[Referee]:
    program, *flags = shlex.split(options.solver)
    command = [locate(program), *flags, "--steps", str(options.steps)]
    return closing(Referee(command, options.timeout))


def is_thorough(options: Namespace, seed: int) -> bool:
    return bool(options.thorough) and seed % options.thorough == 0


def run_batch(options: Namespace, batch: tuple[str, range]) -> tuple[Counter[str], Failures]:
    name, seeds = batch
    family, tally, failures = FAMILIES[name], Counter[str](), Failures()
    with referee_for(options) as referee:
        for seed in seeds:
            script = family.generate(Random(seed))
            try:
                tally.update(referee.check(family, script, is_thorough(options, seed)))
            except Failure as failure:
                tally["failed"] += 1
                failures.setdefault((name, failure.kind), []).append(seed)
    return tally, failures


def save_shrunk(options: Namespace, name: str, kind: str, seed: int) -> Path:
    family, cause = FAMILIES[name], kind

    def fails_alike(script: Script) -> bool:
        nonlocal cause
        try:
            referee.check(family, script, is_thorough(options, seed))
        except Failure as failure:
            cause = str(failure) if failure.kind == kind else cause
            return failure.kind == kind
        except BenchError:  # shrinking has left what brute force can read
            pass
        return False

    script = family.generate(Random(seed))
    if kind != Client.TOO_SLOW:  # or each attempt would take as long
        with referee_for(options) as referee:
            script = shrink(script, fails_alike) if fails_alike(script) else script
    path = Path(options.keep, f"{name}-{seed}.smt2")
    path.parent.mkdir(parents=True, exist_ok=True)
    flags = f"--steps {options.steps}" + ", and each back end" * is_thorough(options, seed)
    path.write_text(f"; with {flags}: {' '.join(cause.split())}\n{write(script)}", "utf-8")
    return path


def parser() -> ArgumentParser:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--family", action="append", choices=FAMILIES, help="repeatable; by default all")
    add("--count", type=int, default=100_000, help="problems in all, shared among the families")
    add("--first", type=int, default=0, help="the seed of each family's first problem")
    add("--solver", default="slsolver", help="the program, perhaps with flags")
    add("--steps", type=int, default=1000, help="the solver's budget for each")
    add("--timeout", type=float, default=20, help="seconds; far more than the steps should take")
    explanation = "solve every N-th on each back end too, explain it and verify its certificate"
    add("--thorough", type=int, default=10, metavar="N", help=explanation)
    add("--shrink", type=int, default=3, metavar="N", help="how many failures of a kind to save")
    add("--jobs", type=int, default=1)
    add("--keep", type=Path, default=Path("results/fuzz"), help="the folder for the failures")
    return parser


def fuzz(options: Namespace) -> Failures:
    names = list(dict.fromkeys(options.family or FAMILIES))
    batches = []
    for index, name in enumerate(names):
        share = len(range(index, options.count, len(names)))
        seeds = range(options.first, options.first + share)
        batches += [(name, seeds[start : start + _BATCH]) for start in range(0, share, _BATCH)]
    tallies, failed = {name: Counter[str]() for name, _ in batches}, Failures()
    with ProcessPoolExecutor(options.jobs) as pool:
        done = zip(batches, pool.map(partial(run_batch, options), batches), strict=True)
        for (name, _), (tally, failures) in tqdm(done, None, len(batches), False, disable=None):
            tallies[name] += tally
            for key, some in failures.items():
                failed.setdefault(key, []).extend(some)
    for name, tally in tallies.items():
        print(f"{name}:", "; ".join(f"{count:,} {it}" for it, count in sorted(tally.items())))
    print(f"{options.count:,} problems, {sum(map(len, failed.values()))} failures", flush=True)
    return failed


def main() -> int:
    options = parser().parse_args()
    if min(options.count, options.steps, options.timeout, options.jobs) <= 0:
        parser().error("--count, --steps, --timeout and --jobs must be positive")
    try:
        failed = fuzz(options)
        for (name, kind), seeds in failed.items():
            print(f"{name}, {len(seeds)} times: {kind}", flush=True)
            for seed in seeds[: options.shrink]:
                print(" ", save_shrunk(options, name, kind, seed), flush=True)
    except BenchError as error:
        sys.exit(str(error))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
