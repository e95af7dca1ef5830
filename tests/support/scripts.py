"""Small scripts, and ways to run them."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

from slsolver.commands.dialogue import Dialogue
from slsolver.commands.scripts import run_pipe
from slsolver.runtime.options import Options
from slsolver.runtime.runner import Runner
from slsolver.runtime.worker import Stopped, Worker
from slsolver.syntax.source import split_text

import_module("slsolver.runtime.engine")  # once, and not in each fork

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PROBLEMS = ROOT / "tests" / "problems"
SHARED = ROOT.parent / "shared"  # further problems, which a checkout may lack
SLSOLVER = [sys.executable, "-m", "slsolver"]

HEAP = "(declare-sort Loc 0)(declare-datatype Node ((node (next Loc))))(declare-heap (Loc Node))\n"
LS = """(define-fun-rec ls ((a Loc) (b Loc)) Bool (or (and (= a b) emp)
  (exists ((u Loc)) (and (distinct a b) (sep (pto a (node u)) (ls u b))))))\n"""
LISTS = HEAP + LS + "(declare-const x Loc)(declare-const y Loc)(declare-const z Loc)\n"
JOIN = "(assert (sep (ls x y) (ls y nil)))(assert (not (ls x nil)))"


def pigeonhole(holes):
    """Unsatisfiable, and out of any solver's reach from about 15 holes."""
    pigeons = [f"p{i}" for i in range(holes + 1)]
    lines = [f"(declare-const {p} Int)(assert (<= 1 {p} {holes}))" for p in pigeons]
    return "\n".join(lines) + f"(assert (distinct {' '.join(pigeons)}))"


def run(*arguments, text=""):
    return subprocess.run(
        [*SLSOLVER, *map(str, arguments)],
        input=text,
        capture_output=True,
        encoding="utf-8",
        cwd=ROOT,
        timeout=120,
    )


class Pipe:
    """A session in this process. Calling it sends text and returns the replies."""

    def __init__(self, **options):
        self.runner = Runner(Options(**options), Worker(may_fork=True))
        self.session = Dialogue(self.runner)

    def __call__(self, text):
        replies = []
        run_pipe(self.session, split_text(text), "<stdin>", replies.append)
        return replies


class IdleRunner(Runner):
    """Tries nothing: every query is unknown."""

    def __init__(self, options):
        super().__init__(options, Worker())

    def _call(self, *_):
        raise Stopped("not tried")


def show(term):
    """A term as text that shows its structure."""
    if term.op == "var":
        return f"nil:{term.sort}" if term.value.is_nil else term.value.name
    if term.op == "int":
        return str(term.value)
    head = term.op
    if term.op in ("call", "construct"):
        head = term.value.name
    elif term.op in ("exists", "forall"):
        head += " " + ",".join(variable.name for variable in term.value)
    elif term.op == "select":
        head = term.value[0].fields[term.value[1]][0]
    elif term.op == "is":
        head = f"is-{term.value.name}"
    return f"({' '.join([head, *map(show, term.args)])})" if term.args else head
