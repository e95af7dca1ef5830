"""Solves generated problems in this process and checks each answer by brute force.

An unsat must have no small counter-model, the model of a sat must pass a second evaluator, the back
ends must agree, and nothing may crash or be rejected by the kernel. Failures are shrunk and saved.

The solver's own pure reasoning decides nearly every query. So some problems are solved again with
each back end, which then gets every query that needs a case split.
"""

import sys
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from traceback import extract_tb
from unittest.mock import patch

from tqdm import tqdm

import slsolver
from slcomp_bench.checking.brute_force import Structure, is_counter_model, search
from slcomp_bench.checking.constraints import Value
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.checking.generate import generate
from slcomp_bench.checking.shrink import shrink
from slcomp_bench.smtlib.sexpr import Script, write

_BRUTE_FORCE_STEPS = 1500
_PATIENCE = 20  # seconds; far more than the steps should take
_SHRUNK_OF_A_KIND = 3
_BATCH = 100
_FORCED = 10  # one problem in so many is forced on the back ends


class Failure(Exception):
    """Failures of one `kind` probably have one cause."""

    def __init__(self, kind: str, detail: object = "") -> None:
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def judge(script: Script, steps: int, is_forced: bool = False) -> tuple[str, bool]:
    """The verdict, and whether a back end was asked. Raises `Failure`."""
    text, entailment = write(script), Entailment(script)
    results = [solve(text, "z3", steps)]
    if results[0].statistics["backend-queries"]:  # or else the other would change nothing
        results.append(solve(text, "cvc5", steps))
    if is_forced:
        with patch("slsolver.pure.solver.MAX_DECISIONS", 0):
            if (forced := solve(text, "z3", steps)).statistics["backend-queries"]:
                results += [forced, solve(text, "cvc5", steps)]
    verdicts = {result.verdict for result in results} - {"unknown"}
    if len(verdicts) > 1:
        raise Failure("the back ends disagree")
    if "unsat" in verdicts and (found := search(entailment, _BRUTE_FORCE_STEPS).counter_model):
        raise Failure("wrong unsat", found)
    for model in [structure(result.model) for result in results if result.model]:
        if is_counter_model(entailment, model, _BRUTE_FORCE_STEPS) is False:
            raise Failure("wrong sat", model)
    return next(iter(verdicts), "unknown"), len(results) > 1


def solve(text: str, backend: str, steps: int) -> slsolver.Result:
    try:
        with slsolver.Solver(backend=backend, steps=steps, timeout=_PATIENCE) as solver:
            result = solver.check(slsolver.parse(text))
    except Exception as error:
        where = extract_tb(error.__traceback__)[-1]
        kind = f"{type(error).__name__} in {Path(where.filename).name}, {where.name}, on {backend}"
        raise Failure(kind, error) from error
    if result.reason == "timeout":
        raise Failure(f"the step budget does not stop it on {backend}")
    if result.statistics.get("rejected"):
        raise Failure("the kernel rejected a certificate", result.statistics["rejected"])
    return result


def structure(model: slsolver.Model) -> Structure:
    numbers: dict[object, int] = dict.fromkeys(model.nil.values(), 0)

    def value(item: object) -> Value:
        if isinstance(item, slsolver.Element):
            return numbers.setdefault(item, len(numbers) + 1), item.sort
        assert isinstance(item, int)
        return item

    heap = Structure({name: value(item) for name, item in model.values.items()}, {})
    for address, record in model.heap.items():
        assert isinstance(record, slsolver.Record)
        args = tuple(map(value, [address, *record.fields.values()]))
        heap.heap[args[0]] = record.constructor, args
    return heap


def failure_of(script: Script, steps: int, seed: int) -> Failure | None:
    try:
        judge(script, steps, seed % _FORCED == 0)
    except Failure as failure:
        return failure
    return None


def run_batch(seeds: range, steps: int) -> tuple[Counter[str], list[tuple[int, str]]]:
    tally: Counter[str] = Counter()
    failures = []
    for seed in seeds:
        try:
            verdict, on_both = judge(generate(Random(seed)), steps, seed % _FORCED == 0)
            tally.update({verdict: 1, "on both back ends": on_both})
        except Failure as failure:
            failures.append((seed, failure.kind))
    return tally, failures


def save_shrunk(seed: int, kind: str, steps: int, folder: Path) -> Path:
    def fails_alike(script: Script) -> bool:
        failure = failure_of(script, steps, seed)
        return failure is not None and failure.kind == kind

    script = shrink(generate(Random(seed)), fails_alike)
    cause = " ".join(str(failure_of(script, steps, seed) or kind).split())
    path = folder / f"fuzz-{seed}.smt2"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(f"; with --steps {steps}: {cause}\n{write(script)}", encoding="utf-8")
    return path


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first problem")
    parser.add_argument("--steps", type=int, default=1000, help="the solver's budget for each")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--keep", type=Path, default=Path("results/fuzz"), help="for the failures")
    options = parser.parse_args()
    if min(options.count, options.steps, options.jobs) < 1:
        parser.error("--count, --steps and --jobs must be positive")
    seeds = range(options.first, options.first + options.count)
    batches = [seeds[start : start + _BATCH] for start in range(0, len(seeds), _BATCH)]
    tally: Counter[str] = Counter()
    failed: dict[str, list[int]] = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        done = pool.map(run_batch, batches, [options.steps] * len(batches))
        for counts, failures in tqdm(done, total=len(batches), unit="batch", disable=None):
            tally += counts
            for seed, kind in failures:
                failed.setdefault(kind, []).append(seed)
    print(f"{len(seeds)} problems:", ", ".join(f"{n} {it}" for it, n in sorted(tally.items())))
    print(f"{sum(map(len, failed.values()))} failures", flush=True)
    for kind, some in failed.items():
        print(f"{len(some)} times: {kind}")
        for seed in some[:_SHRUNK_OF_A_KIND]:
            print(" ", save_shrunk(seed, kind, options.steps, options.keep), flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
