"""Run slsolver-check, with its default back end, on what `slcomp-bench run --certificates` kept.

Each few checks get a new process, forked from one that has loaded the checker and Z3, since a start
takes longer than most checks. Exits 1 if a certificate is not verified.
"""

import io
import multiprocessing
import sys
from argparse import ArgumentParser
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from importlib import import_module
from pathlib import Path

from tqdm import tqdm

from slsolver import check_cli

PRELOADED = ("pysmt.shortcuts", "pysmt.solvers.z3", "slsolver.kernel.pure.smt")
CHECKS_PER_PROCESS = 25


def complaint(folder: Path, timeout: float, certificate: Path) -> str:
    dialect = certificate.relative_to(folder).parts[0]
    arguments = [str(certificate.with_suffix("")), str(certificate), "--timeout", str(timeout)]
    arguments += ["--dialect", dialect] if dialect != "standard" else []
    output = io.StringIO()
    with redirect_stdout(output), redirect_stderr(output):
        try:
            code: object = check_cli.main(arguments)
        except (Exception, SystemExit) as error:
            code = repr(error)
    return f"{certificate}: {code}: {output.getvalue().strip()}" if code else ""


def main() -> int:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every N-th")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    if min(options.timeout, options.every, options.jobs) <= 0:
        parser.error("--timeout, --every and --jobs must be positive")
    if not (certificates := sorted(options.folder.glob("*/**/*.json"))[:: options.every]):
        sys.exit(f"{options.folder}: no certificate")
    for name in PRELOADED:
        import_module(name)
    with multiprocessing.get_context("fork").Pool(options.jobs, maxtasksperchild=1) as pool:
        check = partial(complaint, options.folder, options.timeout)
        done = pool.imap(check, certificates, CHECKS_PER_PROCESS)
        complaints = [it for it in tqdm(done, None, len(certificates), False, disable=None) if it]
    for line in complaints:
        print(line)
    print(f"{len(certificates) - len(complaints):,} of {len(certificates):,} certificates verified")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
