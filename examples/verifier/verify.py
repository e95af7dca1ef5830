"""A small verifier of programs on the heap, which leaves all reasoning to slsolver.

It exits with 1 if a procedure is not verified, and with 2 if a file cannot be read.
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from contracts import Verifier
from language import Fault, Program
from pipe import Solver
from states import Doubted, Heaps, Refuted

PROGRAMS = Path(__file__).with_name("programs")
LIBRARY = (PROGRAMS, PROGRAMS.with_name("shapes"))


def verify(path, timeout):
    """A report on each procedure of the file, and the faults."""
    program = Program(path, LIBRARY)
    lines, faults = [], []
    with Solver(timeout) as solver:
        verifier = Verifier(program, Heaps(solver, program))
        for procedure in program.own:
            try:
                contract = verifier.verify(procedure)
                lines.append(f"{path.name}: {procedure.name}: verified")
                lines += [f"  {line}" for line in contract.inferred]
            except Fault as fault:
                lines.append(f"{path.name}: {procedure.name}: {fault}")
                faults.append(fault)
    return lines, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, default=[PROGRAMS], help="programs, or folders of them")
    add(
        "--buggy", action="store_true", help="succeed if each file has a fault with a concrete heap"
    )
    add("--timeout", type=float, default=30, help="seconds for each query")
    add("--jobs", type=int, default=1, help="files to verify at once")
    options = parser.parse_args()
    files = [file for path in options.paths for file in sorted(path.glob("*.prog")) or [path]]
    passed = doubted = 0
    with ThreadPoolExecutor(max(options.jobs, 1)) as pool:
        for path, job in [(path, pool.submit(verify, path, options.timeout)) for path in files]:
            try:
                lines, faults = job.result()
            except (OSError, SyntaxError, Fault, RuntimeError) as error:
                parser.exit(2, f"{path}: {error}\n")
            print(*lines, sep="\n", flush=True)
            is_refuted = any(isinstance(fault, Refuted) for fault in faults)
            passed += is_refuted if options.buggy else not faults
            doubted += options.buggy and not is_refuted and Doubted in map(type, faults)
    print(f"{passed} of {len(files)} programs {'refuted' if options.buggy else 'verified'}")
    if doubted:
        print(f"{doubted} more with a counter-model, after a frame that is not exact")
    return int(passed + doubted < len(files))


if __name__ == "__main__":
    sys.exit(main())
