"""Small queries about lists, and a solver that answers them on a pipe."""

import random
import resource
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from slcomp_bench.errors import BenchError
from slcomp_bench.running.supervisor import descendants

DEFINITIONS = """
(declare-sort Loc 0)
(declare-datatype Node ((node (next Loc))))
(declare-heap (Loc Node))
(define-fun-rec ls ((a Loc) (b Loc)) Bool
  (or (and (= a b) sep.emp)
      (exists ((u Loc)) (and (distinct a b) (sep (pto a (node u)) (ls u b))))))
"""


def query(number: int, generator: random.Random, is_new: bool) -> tuple[str, str]:
    """Whether a chain of cells and segments is one list, over fresh constants; and the answer.

    Up to names and order there are 56 of these, unless a fact of its own makes each `is_new`.
    """
    names = [f"q{number}_{i}" for i in range(generator.randint(2, 4))]
    is_valid = generator.random() < 0.5
    ends = [*names[1:], "nil" if is_valid else names[0]]
    shapes = generator.choices(["(ls {} {})", "(pto {} (node {}))"], k=len(names))
    atoms = [shape.format(*link) for shape, *link in zip(shapes, names, ends, strict=True)]
    generator.shuffle(atoms)
    declarations = "".join(f"(declare-const {name} Loc)" for name in names)
    assertions = f"(assert (sep {' '.join(atoms)}))(assert (not (ls {names[0]} nil)))"
    if is_new:
        assertions += f"(declare-const k Int)(assert (= k {number}))"
    return f"(push 1){declarations}{assertions}(check-sat)(pop 1)\n", "unsat" if is_valid else "sat"


def queries(count: int, are_new: bool = False) -> Iterator[tuple[str, str]]:
    generator = random.Random(0)
    return (query(number, generator, are_new) for number in range(count))


class Pipe(subprocess.Popen[bytes]):
    """A solver that has read the definitions."""

    def __init__(self, command: list[str]) -> None:
        super().__init__(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.send(DEFINITIONS)

    def send(self, text: str) -> None:
        assert self.stdin is not None
        self.stdin.write(text.encode())
        self.stdin.flush()

    def milliseconds(self, text: str, expected: str) -> float:
        assert self.stdout is not None
        start = time.perf_counter()
        self.send(text)
        answer = self.stdout.readline().decode().strip()
        if answer != expected:
            raise BenchError(f"expected {expected}, but got {answer!r} for {text}")
        return 1000 * (time.perf_counter() - start)

    def megabytes(self) -> float:
        """Resident, with the processes that it has started."""
        sizes = [
            Path(f"/proc/{pid}/statm").read_text() for pid in [self.pid, *descendants(self.pid)]
        ]
        return sum(int(size.split()[1]) for size in sizes) * resource.getpagesize() / 2**20
