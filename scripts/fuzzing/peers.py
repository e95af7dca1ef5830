"""What Z3 and cvc5 say of a script with no heap. Each reads the text with its own parser."""

import multiprocessing
from collections.abc import Callable
from multiprocessing.pool import Pool

import cvc5
import z3

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import Script, atoms, substituted, write

# In each solver's own units of work, so that a busy machine gets the same answers.
_Z3_WORK = 200_000
_CVC5_WORK = 20_000
_PATIENCE = 10  # seconds, for when one crashes or does not count its work


def ask_z3(script: Script) -> str:
    """It has no finite sets or bags under these names, and lacks a few other operators."""
    if atoms(script).keys() & {"Set", "Bag"}:
        return "unknown"
    text = f"(reset) (set-option :rlimit {_Z3_WORK})\n{write(script)}"
    try:
        return str(z3.Z3_eval_smtlib2_string(z3.main_ctx().ref(), text)).strip()
    except z3.Z3Exception:
        return "unknown"


def ask_cvc5(script: Script) -> str:
    """Raises `Unsupported` if the script is not well formed."""
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(_CVC5_WORK))
    solver.setOption("arrays-exp", "true")  # for constant arrays
    solver.setOption("fresh-binders", "true")  # or it warns when a binder hides another
    if atoms(script).keys() & {"define-fun-rec", "define-funs-rec"}:
        solver.setOption("fmf-fun", "true")  # or it never says sat
    text = "(set-logic ALL)\n" + write(substituted(script, {"implies": "=>"}))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "script")
    output = ""
    try:
        while not (command := parser.nextCommand()).isNull():
            output += command.invoke(solver, parser.getSymbolManager())
    except RuntimeError as error:
        raise Unsupported(f"cvc5 cannot read this script: {error}\n{text}") from None
    return output.strip()


class Peers:
    """They run in another process, which is replaced if it crashes or hangs."""

    def __init__(self) -> None:
        self._pool: Pool | None = None

    def verdicts(self, script: Script) -> dict[str, str]:
        """Of those that decide it."""
        replies = {"Z3": self._ask(ask_z3, script), "cvc5": self._ask(ask_cvc5, script)}
        return {peer: reply for peer, reply in replies.items() if reply in ("sat", "unsat")}

    def close(self) -> None:
        if self._pool:
            self._pool.terminate()
            self._pool = None

    def _ask(self, peer: Callable[[Script], str], script: Script) -> str:
        self._pool = self._pool or multiprocessing.get_context("spawn").Pool(1)
        try:
            return self._pool.apply_async(peer, [script]).get(_PATIENCE)
        except multiprocessing.TimeoutError:
            self.close()
            return "unknown"
