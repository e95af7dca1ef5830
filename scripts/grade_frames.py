"""Grade the replies to frame problems, as a client on the pipe would use them.

A problem defines `state`, `(requires v ...)` and, by the name of its folder:

    frame/      `(ensures v ...)` and `goal`, which the frame must be strong enough for
    none/       nothing more, since there is no frame
    biabduct/   `missing`, which the reply must not be stronger than

Exits 1 if a reply is unsound, or if more replies than allowed are not good.
"""

import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from slcomp_bench.smtlib.sexpr import Script, parse, show, write

GOOD, WEAK, UNSOUND = "good", "weak", "unsound"
KINDS = ("frame", "none", "biabduct")


def ask(script: Script, options: Namespace) -> Script:
    """The solver's replies to a script."""
    limits = ["--timeout", str(options.timeout)]
    limits += ["--steps", str(options.steps)] if options.steps else []
    command = [sys.executable, "-m", "slsolver", "--certified", *limits]
    done = subprocess.run(command, input=write(script), capture_output=True, text=True, check=False)
    return list(parse(f"(replies {done.stdout})")[0][1:])


def grade(path: Path, options: Namespace) -> tuple[str, str]:
    """The grade, and the reply with what is wrong with it."""
    script, kind = parse(path.read_text()), path.parent.name
    defined = {command[1]: command for command in script if command[0] == "define-fun"}
    hidden = [defined[name] for name in ("reference", "missing") if name in defined]
    variables = defined["requires"][2]

    def call(name: str) -> object:
        return [name, *[variable for variable, _ in variables]] if variables else name

    def framed(name: str) -> object:
        body = ["sep", call(name), call("F")]
        return ["exists", variables, body] if variables else body

    head = ["get-biabduct", "M"] if kind == "biabduct" else ["get-frame"]
    question = [["assert", "state"], [*head, "F", variables, call("requires")]]
    [reply] = ask([c for c in script if c not in hidden] + question, options) or ["no reply"]
    text = show(reply)
    if kind == "none":
        return {"infeasible": GOOD, "fail": WEAK}.get(text, UNSOUND), text
    if isinstance(reply, str) or reply[0] == "error":
        return UNSOUND if reply == "infeasible" else WEAK, text

    state = ["sep", "state", "M"] if kind == "biabduct" else "state"
    checks: list[tuple[str, str, str, list[Any]]]
    checks = [("it does not follow", UNSOUND, "unsat", [state, ["not", framed("requires")]])]
    if kind == "biabduct":
        enough = ["sep", "state", "missing"]
        checks.append(("it contradicts the state", UNSOUND, "sat", [state]))
        checks.append(("it asks too much", WEAK, "unsat", [enough, ["not", state]]))
    else:
        checks.append(("it forgets too much", WEAK, "unsat", [framed("ensures"), ["not", "goal"]]))
    commands = [*script, *reply]
    for *_, assertions in checks:
        commands += [
            ["push", "1"],
            *[["assert", a] for a in assertions],
            ["check-sat"],
            ["pop", "1"],
        ]
    verdicts = ask(commands, options)
    if len(verdicts) != len(checks):
        return WEAK, f"it cannot be sent back: {text}\n{show(verdicts)}"
    for (fault, mark, expected, _), verdict in zip(checks, verdicts, strict=True):
        if verdict != expected:
            is_open = verdict not in ("sat", "unsat")
            return (WEAK, f"perhaps {fault}: {text}") if is_open else (mark, f"{fault}: {text}")
    return GOOD, text


def main() -> int:
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    add = parser.add_argument
    add("paths", nargs="+", type=Path, help="problems, or folders of them")
    add("--timeout", type=float, default=10, help="seconds for each query")
    add("--steps", type=int, help="a budget for each, which is the same on a busy machine")
    add("--allow", type=int, default=0, metavar="N", help="replies that may be weak")
    add("--verbose", action="store_true", help="show the good replies too")
    options = parser.parse_args()
    paths = [file for path in options.paths for file in sorted(path.rglob("*.smt2")) or [path]]
    if strays := [path for path in paths if not path.is_file() or path.parent.name not in KINDS]:
        parser.error(f"{strays[0]} is no problem in a folder called {' or '.join(KINDS)}")
    grades: Counter[str] = Counter()
    for path in paths:
        mark, text = grade(path, options)
        grades[mark] += 1
        if mark != GOOD or options.verbose:
            print(f"{mark} {path.parent.name}/{path.name}: {text}", flush=True)
    print(f"{grades[GOOD]} of {len(paths)} good, {grades[WEAK]} weak, {grades[UNSOUND]} unsound")
    return int(grades[UNSOUND] > 0 or grades[WEAK] > options.allow)


if __name__ == "__main__":
    sys.exit(main())
