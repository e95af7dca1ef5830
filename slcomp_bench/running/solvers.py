"""How each solver is given a problem, and how its output is read."""

import hashlib
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import PathFinder
from importlib.metadata import distributions
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

from slcomp_bench.errors import BenchError, Unsupported
from slcomp_bench.running import process
from slcomp_bench.running.process import Run
from slcomp_bench.smtlib.dialects import to_2014, to_2018, to_cvc5
from slcomp_bench.smtlib.sexpr import Script, head, parts, write
from slcomp_bench.smtlib.signature import signature_of
from slcomp_bench.suite import Problem

INPUT = "problem.smt2"  # no solver learns the real name, and Spen hands it to a shell
INFIX_INPUT = "problem.sb"


def locate(program: str) -> str:
    """The program beside this Python, which finds a virtual environment's, or on the path."""
    beside = str(Path(sys.executable).parent)
    found = shutil.which(program, path=os.pathsep.join([beside, os.environ.get("PATH", "")]))
    if found is None:
        raise BenchError(f"{program} is not installed, or not on the path")
    return os.path.abspath(found)


class Solver:
    """Any program that is given a file and prints its verdict on a line."""

    template: Sequence[str] = ()
    helpers: Sequence[str] = ()  # other programs that it needs
    libraries: Sequence[str] = ()  # the Python distributions that it may load
    convert: Callable[[Script], Script] | None = None  # to the dialect that it reads
    rejection = re.compile(r"^\(error\b.*", re.MULTILINE)
    answer_codes: Sequence[int] = (0,)
    grace = 0.0  # seconds past the limit, for a solver that stops by itself

    def __init__(self, name: str, template: Sequence[str] = ()) -> None:
        self.name = name
        self.template = template or self.template

    def adapted(self, problem: Problem) -> "Solver":
        """The solver as it must be run for this problem."""
        return self

    def with_flags(self, *flags: str) -> "Solver":
        program, *words = self.template
        return type(self)(self.name, (program, *flags, *words))

    def command(self, file: str, timeout: float) -> list[str]:
        program, *words = self.template
        words = [word.replace("{timeout}", f"{timeout:g}") for word in words]
        return [locate(program), *(word.replace("{file}", file) for word in words)]

    def files(self) -> list[Path]:
        """What it is made of, as far as can be told. Raises if it is not installed."""
        words = [*self.command(INPUT, 1), *map(locate, self.helpers)]
        return [Path(word) for word in words if os.path.isabs(word) and os.path.isfile(word)]

    def build(self) -> str:
        """Changes with the solver and its libraries, so that old results do not pass for new."""
        digest = hashlib.sha256(shlex.join(self.template).encode())
        for file in self.files():
            digest.update(file.read_bytes())
        for name in self.libraries:
            for library in islice(distributions(name=name, path=self.python_path()), 1):
                digest.update(f"{name} {library.version} {library.read_text('RECORD')}".encode())
        return digest.hexdigest()[:12]

    def python_path(self) -> list[str]:
        """Where its modules are: in its own virtual environment, if that is not ours."""
        environment = Path(self.command(INPUT, 1)[0]).parent.parent
        own = [str(folder) for folder in environment.glob("lib/python*/site-packages")]
        return [folder for folder in own if folder not in sys.path] + sys.path

    def prepare(self, problem: Problem, folder: Path) -> str:
        """Write its input in `folder`, and give the file's name."""
        content = problem.content
        if self.convert:
            try:
                with problem.without_builtins().script() as script:
                    content = write(self.convert(script)).encode()
            except BenchError as error:  # one malformed file must not end a campaign
                raise Unsupported(str(error)) from error
        file = INFIX_INPUT if problem.is_infix else INPUT
        (folder / file).write_bytes(content)
        return file

    def interpret(self, run: Run) -> tuple[str, str]:
        """The status of a run that ended in time, and the line that explains a failure."""
        complaint = self.rejection.search(f"{run.stdout}\n{run.stderr}")
        if complaint:
            return "rejected", complaint[0]
        # The last one, as the first may answer the competition's placeholder.
        verdicts = re.findall(r"^\s*(sat|unsat|unknown)(?: \(.*)?\s*$", run.stdout, re.MULTILINE)
        if verdicts and run.code in self.answer_codes:
            return verdicts[-1], ""
        ending = f"signal {-run.code}" if run.code < 0 else f"exit {run.code}"
        last_words = (run.stderr.strip() or run.stdout.strip() or "no verdict").splitlines()[-1]
        return "crash", f"{ending}: {last_words}"


class Slsolver(Solver):
    template = ("slsolver", "--timeout", "{timeout}", "{file}")
    libraries = ("z3-solver", "cvc5", "pysmt", "pyparsing")
    grace = 2.0

    def adapted(self, problem: Problem) -> Solver:
        return self.with_flags("--dialect", problem.dialect) if problem.dialect else self

    def files(self) -> list[Path]:
        package = PathFinder.find_spec("slsolver", self.python_path())
        sources = Path(package.origin).parent.rglob("*.py") if package and package.origin else ()
        return [*super().files(), *sorted(sources)]

    def interpret(self, run: Run) -> tuple[str, str]:
        """It survives a fault of its own with `unknown`, which is still a crash."""
        fault = re.search(r"^slsolver: internal error.*", run.stderr, re.MULTILINE)
        return ("crash", fault[0]) if fault else super().interpret(run)


class Cyclist(Solver):
    """`-IC` lets it say `sat`, and `-t 0` leaves the time limit to us."""

    template = ("sl_prove", "-IC", "-t", "0", "-SLCOMP", "{file}")
    rejection = re.compile(r"^.*(Error in line|Assert_failure\(\"[^\"]*(smtlib|parsers)).*", re.M)
    answer_codes = (0, 255)
    convert = staticmethod(to_2018)

    def adapted(self, problem: Problem) -> Solver:
        """Satisfiability is another program's job. It lies beside a prover named by its path."""
        program = self.template[0]
        if Path(program).name != "sl_prove" or _is_entailment(problem):
            return self
        checker = str(Path(program).with_name("sl_satcheck"))
        return Cyclist(self.name, (checker, *Cyclist.template[2:]))


def _is_entailment(problem: Problem) -> bool:
    """Whether a spatial formula is denied. One that cannot be read is rejected later."""
    try:
        with problem.script() as script:
            signature = signature_of(to_2018(script))
    except BenchError:
        return True
    denials = [it for _, it in parts([*signature.assertions.values()]) if head(it) == "not"]
    return any(map(signature.is_spatial, denials))


class Spen(Solver):
    """Its input goes through the preprocessor of the 2014 competition, which is not timed."""

    template = ("spen", "{file}")
    helpers = ("smtlib2sl", "minisat")
    convert = staticmethod(to_2014)
    rejection = re.compile(r"^.*\berror\b.*", re.MULTILINE | re.IGNORECASE)

    def adapted(self, problem: Problem) -> Solver:
        """Data needs its procedure of unfolding and lemmas, as in its own Makefile."""
        has_data = b"BagInt" in problem.content or b"QF_SLRDI" in problem.content
        return self.with_flags("-syn") if has_data and "-syn" not in self.template else self

    def prepare(self, problem: Problem, folder: Path) -> str:
        if b"SetLoc" in problem.content:  # what the preprocessor adds: this is in its own language
            (folder / INPUT).write_bytes(problem.content)
            return INPUT
        file = super().prepare(problem, folder)
        run = process.run([locate("smtlib2sl"), "-spen", file], folder, 60)
        if run.code or not (folder / f"{file}.spn").exists():
            raise Unsupported(f"smtlib2sl: {(run.stderr or run.stdout).strip() or 'no output'}")
        return f"{file}.spn"


class Cvc5(Solver):
    """The program if there is one, and otherwise the Python package."""

    template = ("cvc5", "{file}")
    libraries = ("cvc5",)
    convert = staticmethod(to_cvc5)

    def command(self, file: str, timeout: float) -> list[str]:
        if self.template == Cvc5.template and not shutil.which("cvc5") and find_spec("cvc5"):
            return [sys.executable, "-P", str(Path(__file__).with_name("cvc5_script.py")), file]
        return super().command(file, timeout)


ADAPTERS: dict[str, type[Solver]] = {
    "slsolver": Slsolver,
    "cyclist": Cyclist,
    "spen": Spen,
    "cvc5": Cvc5,
}


def solver_from(spec: str) -> Solver:
    """`NAME`, `NAME FLAGS` for a known solver, or `NAME=TEMPLATE` for any."""
    try:
        if custom := re.fullmatch(r"([^\s=]+)=(.*)", spec, re.DOTALL):
            name, template = custom[1], shlex.split(custom[2])
            if not any("{file}" in word for word in template[1:]):
                raise BenchError(f"the command of {name} must be a program and then {{file}}")
            return ADAPTERS.get(name, Solver)(name, template)
        name, *flags = shlex.split(spec) or [""]
    except ValueError as error:
        raise BenchError(f"--solver {spec!r}: {error}") from error
    if name not in ADAPTERS:
        raise BenchError(f"unknown solver {name!r}: use {', '.join(ADAPTERS)} or NAME=TEMPLATE")
    return ADAPTERS[name](" ".join([name, *flags])).with_flags(*flags)


def installed_peers() -> list[Solver]:
    found = []
    for solver in map(solver_from, list(ADAPTERS)[1:]):
        try:
            solver.files()
        except BenchError:
            continue
        found.append(solver)
    return found
