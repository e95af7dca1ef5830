"""One slsolver process that answers many scripts on a pipe."""

import os
import re
import select
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from scripts.fuzzing.formulas import Model
from slcomp_bench.checking.terms import Meaning, scalars
from slcomp_bench.smtlib.sexpr import Expr, Script, atoms, head, parse, parts, show, write
from slcomp_bench.smtlib.signature import signature_of

_END = b'"end of reply"\n'
_GET_MODEL = "(get-model)"
_GRACE = 10  # seconds past its own limit


class Failure(Exception):
    """Failures of one `kind` probably have one cause."""

    def __init__(self, kind: str, detail: object = "") -> None:
        super().__init__(detail if str(detail).startswith(kind[:20]) else f"{kind}: {detail}")
        self.kind = kind


@dataclass(frozen=True)
class Reply:
    verdict: str
    model: Script = field(default_factory=list)  # as `get-model` prints it
    used_back_end: bool = False


class Client:
    TOO_SLOW = "the step budget does not stop it"

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self._command = [*command, "--timeout", f"{timeout:g}"]
        self._patience = timeout + _GRACE
        self._process: subprocess.Popen[bytes] | None = None

    def solve(self, script: Script) -> Reply:
        """Raises `Failure` for an error, a crash or a run that only the clock ends."""
        verdict = self._ask(f"(reset)\n{write(script)}").strip()
        if verdict not in ("sat", "unsat", "unknown"):
            raise Failure("no verdict", verdict)
        if verdict == "unknown" and "timeout" in self._ask("(get-info :reason-unknown)"):
            raise Failure(self.TOO_SLOW)
        model = parse(f"(model {self._ask(_GET_MODEL)})")[0][1:] if verdict == "sat" else []
        statistics = self._ask("(get-info :all-statistics)")
        return Reply(verdict, model, re.search(r":backend-queries [1-9]", statistics) is not None)

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(BrokenPipeError), process:
                pass

    def _ask(self, commands: str) -> str:
        pipe = subprocess.PIPE
        process = self._process = self._process or subprocess.Popen(
            self._command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, bufsize=0
        )
        assert process.stdin and process.stdout
        with suppress(BrokenPipeError):  # the end of its output tells
            process.stdin.write(commands.encode() + b"(echo " + _END + b")\n")
        output, deadline = b"", time.monotonic() + self._patience
        while not output.endswith(_END):
            waited = select.select([process.stdout], [], [], max(0, deadline - time.monotonic()))
            if not (more := os.read(process.stdout.fileno(), 1 << 16) if waited[0] else b""):
                self.close()
                kind = "the process ended" if waited[0] else self.TOO_SLOW
                raise Failure(kind, output.decode(errors="replace")[-300:])
            output += more
        text = output.removesuffix(_END).decode(errors="replace")
        if fault := re.search(r"(internal error|^\(error ).*", text, re.MULTILINE):
            raise Failure(re.sub(r"[0-9]+", "N", fault[0])[:70], fault[0])
        return text


def read_model(script: Script, printed: Script) -> Model:
    """A reply to `get-model`: the definitions, then `(heap H (= (as sep.nil Sort) V) ...)`."""
    signature = signature_of(script)
    meaning = Meaning(signature)
    definitions = [it for it in printed[0] if head(it) == "define-fun"] if printed else []
    heaps = [it for it in printed if head(it) == "heap"]
    heap, nils = (heaps[0][1], heaps[0][2:]) if heaps else ("sep.emp", [])
    numbers = {nil[1]: 0 for _, _, nil in nils if head(nil) == "as"}
    for _, part in parts(printed):
        if head(part) == "as" and part[1].strip("|").startswith("@"):
            if part[2] not in signature.sorts:
                raise Failure("wrong sat", f"{show(part)} is no value")
            meaning.symbols[part[1]] = numbers.setdefault(part[1], len(numbers) + 1), part[2]
    meaning.nil = {place[2]: meaning.value(nil, {}) for _, place, nil in nils}
    meaning.in_sight = {*meaning.symbols.values()}
    meaning.in_sight |= {
        sign * int(it) for it in atoms(printed) if it.isdecimal() for sign in (1, -1)
    }
    stack = {}
    for _, name, params, _, body in definitions:
        if params:
            meaning.functions[name] = partial(meaning.call, params, body)
        else:
            stack[name] = meaning.value(body, {})
    cells: list[Expr] = [part[1:] for _, part in parts(heap) if head(part) == "pto"]
    contents = {meaning.value(at, {}): meaning.value(content, {}) for at, content in cells}
    if len(contents) < len(cells) or not contents.keys().isdisjoint(meaning.nil.values()):
        raise Failure("wrong sat", "an address is nil, or is allocated twice")
    meaning.in_sight |= set(scalars(stack.values()))
    return Model(stack, contents, meaning)
