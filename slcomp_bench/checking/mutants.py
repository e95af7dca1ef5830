"""Near misses of valid entailments: where an unsound rule or a weak model search shows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from random import Random

from tqdm import tqdm

from slcomp_bench.checking.brute_force import search
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.checking.slips import KINDS, slipped
from slcomp_bench.errors import BenchError, Unsupported
from slcomp_bench.reporting.tables import Cell, Table
from slcomp_bench.results import ANSWERS, Result
from slcomp_bench.smtlib.dialects import to_2018, with_label
from slcomp_bench.smtlib.sexpr import write
from slcomp_bench.suite import Problem, expected

_BRUTE_FORCE_STEPS = 15_000


@dataclass(frozen=True)
class Mutant:
    problem: Problem  # labelled sat if brute force found a counter-model, and otherwise not at all
    kind: str
    tried: int  # small models of its left side

    def fault(self, result: Result) -> str:
        if result.status in ("crash", "rejected"):
            return result.status
        if self.problem.official is None or result.status == "sat":
            return ""
        return "wrong" if result.status == "unsat" else "not refuted"


def make_mutants(problems: Sequence[Problem], count: int, seed: int) -> dict[str, Mutant]:
    valid = [it for it in problems if expected(it.name, it.official) == "unsat"]
    if not valid:
        raise BenchError("none of these problems is labelled valid: (set-info :status unsat)")
    mutants = tqdm(_mutants(valid, count, Random(seed)), "brute force", count, False, disable=None)
    return {mutant.problem.name: mutant for mutant in mutants}


def _mutants(valid: list[Problem], count: int, random: Random) -> Iterator[Mutant]:
    """Goes round the problems in a random order, so that each is used about as often."""
    made = 0
    while valid:
        usable = []
        for problem in random.sample(valid, len(valid)):
            if mutant := _mutant(problem, made, random):
                yield mutant
                usable.append(problem)
                made += 1
                if made == count:
                    return
        valid = usable
    raise BenchError("none of these problems is a valid entailment between symbolic heaps")


def _mutant(problem: Problem, number: int, random: Random) -> Mutant | None:
    with problem.script() as original:
        try:
            change = Entailment(original).right.cases and slipped(to_2018(original), random)
            if not change:
                return None
            script, kind, description = change
            found = search(Entailment(script), _BRUTE_FORCE_STEPS)
        except Unsupported:
            return None
    label = "sat" if found.counter_model else None
    notes = [f"{problem.name}, {kind}: {description}"]
    notes += [f"counter-model: {found.counter_model}"] if found.counter_model else []
    comments = "".join(f"; {' '.join(note.split())}\n" for note in notes)
    content = (comments + write(with_label(script, label))).encode()
    name = f"mutants/{number:04}-{PurePath(problem.name).name}"
    return Mutant(Problem(name, content, label), kind, found.tried)


def summary(mutants: Mapping[str, Mutant], results: Sequence[Result]) -> Table:
    rows: list[list[Cell]] = []
    for solver in dict.fromkeys(result.solver for result in results):
        runs = [(mutants[it.problem], it) for it in results if it.solver == solver]
        for kind in [*KINDS, "all"]:
            if some := [(it, result) for it, result in runs if kind in (it.kind, "all")]:
                rows.append([solver, kind, *_counts(some)])
    header = ["Solver", "Slip", "Mutants", "sat", "unsat", "Decided (%)"]
    header += ["Small model", "Small counter-model", "Wrong", "Not refuted"]
    note = "Small model: brute force found a model of the left side, so it had something to check."
    return Table("Mutants", header, rows, note)


def _counts(runs: Sequence[tuple[Mutant, Result]]) -> list[Cell]:
    answers = [sum(result.status == answer for _, result in runs) for answer in ANSWERS]
    faults = [mutant.fault(result) for mutant, result in runs]
    return [
        *(len(runs), *answers, 100 * sum(answers) / len(runs)),
        sum(mutant.tried > 0 for mutant, _ in runs),
        sum(mutant.problem.official == "sat" for mutant, _ in runs),
        *(faults.count("wrong"), faults.count("not refuted")),
    ]
