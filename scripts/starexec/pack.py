"""Packs slsolver for StarExec: `python -m scripts.starexec.pack ARCHIVE`, on Linux.

The archive holds the Python that runs this script, the solver's dependencies, and every shared
library that they load, the C library and its loader included. It needs only a kernel and /bin/sh.
It is written only if, unpacked elsewhere, it solves two problems.
"""

import compileall
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from importlib.metadata import files
from importlib.util import find_spec
from pathlib import Path
from py_compile import PycInvalidationMode

_PACKAGES = ("slsolver", "pysmt", "z3", "pyparsing")
_LICENSED = ("pysmt", "z3-solver", "pyparsing")
_UNUSED = shutil.ignore_patterns(
    *("__pycache__", "site-packages", "test", "config-*", "include", "ensurepip", "idlelib"),
    *("lib2to3", "pydoc_data", "tkinter", "turtledemo", "sitecustomize.py"),
    *("_tkinter*", "_sqlite3*", "_curses*", "_dbm*", "_gdbm*", "_test*", "readline*", "nis.*"),
)
_DESCRIPTION = "slsolver: an SMT-LIB solver for separation logic, with every answer checked\n"
_TRIALS = {
    "a problem with a model": (
        "sat",
        "(declare-sort L 0) (declare-heap (L L)) (declare-const x L) (assert (pto x x))",
    ),
    "a problem that needs Z3": (
        "unsat",
        '(set-option :pure "backend") (declare-const n Int) (assert (< 0 (* 2 n) 2))',
    ),
}


def lay_out(root: Path) -> None:
    library = root / "lib" / "python{}.{}".format(*sys.version_info)
    shutil.copytree(sysconfig.get_path("stdlib"), library, ignore=_UNUSED)
    for name in _PACKAGES:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            sys.exit(f"{name} is not installed")
        # Not in site-packages, which Debian's Python does not search.
        shutil.copytree(Path(spec.origin).parent, library / name, ignore=_UNUSED)
    for name in _LICENSED:
        notices = root / "licenses" / name
        notices.mkdir(parents=True)
        for file in files(name) or ():
            if file.name.startswith(("LICENSE", "NOTICE", "METADATA")):
                shutil.copy(str(file.locate()), notices)
    (root / "bin").mkdir()
    shutil.copy(sys.executable, root / "bin" / "python")
    for name in ("starexec_run_default", "launch.py"):
        shutil.copy(Path(__file__).with_name(name), root / "bin")
    (root / "bin" / "starexec_run_default").chmod(0o755)
    (root / "starexec_description.txt").write_text(_DESCRIPTION, encoding="utf-8")
    copy_shared_libraries([Path(sys.executable).resolve(), *library.rglob("*.so")], root / "lib")
    # Unpacking may change the files' dates, and the folder may be read-only.
    mode = PycInvalidationMode.UNCHECKED_HASH
    if not compileall.compile_dir(library, quiet=1, stripdir=str(root), invalidation_mode=mode):
        sys.exit("some module does not compile")


def copy_shared_libraries(binaries: list[Path], folder: Path) -> None:
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True).stdout
    for name, path in dict(re.findall(r"^\s+([^\s/]+) => (/.+) \(0x", listing, re.M)).items():
        shutil.copy(path, folder / name)
    loader = re.search(r"^\s+(/\S*/ld[^/\s]*) ", listing, re.MULTILINE)
    if loader is None:
        sys.exit(f"ldd names no dynamic loader for {sys.executable}")
    shutil.copy(loader[1], folder / "ld.so")


def try_out(root: Path, scratch: Path) -> None:
    """The launcher hides every fault behind `unknown`, so a failure is run again without it."""
    problem = scratch / "trial.smt2"

    def output(*command: object) -> str:
        done = subprocess.run(
            list(map(str, command)),
            env={},
            cwd=scratch,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        return done.stdout.decode(errors="replace").strip()

    for title, (expected, text) in _TRIALS.items():
        problem.write_text(f"{text} (check-sat)", encoding="utf-8")
        answer = output(root / "bin" / "starexec_run_default", problem)
        if answer != expected:
            loader = [root / "lib" / "ld.so", "--library-path", root / "lib"]
            solver = [root / "bin" / "python", "-I", "-m", "slsolver", "--explain", problem]
            cause = output(*loader, *solver)
            sys.exit(f"the archive answers {answer}, not {expected}, to {title}:\n{cause}")


def main() -> None:
    if len(sys.argv) != 2 or sys.platform != "linux":
        sys.exit(__doc__)
    archive = Path(sys.argv[1])
    archive.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        lay_out(scratch / "built")
        with tarfile.open(scratch / "archive", "w:gz", compresslevel=3) as packed:
            for entry in sorted((scratch / "built").iterdir()):
                packed.add(entry, entry.name)
        shutil.rmtree(scratch / "built")
        (scratch / "unpacked").mkdir()
        subprocess.run(["tar", "-xf", "archive", "-C", "unpacked"], cwd=scratch, check=True)
        try_out(scratch / "unpacked", scratch)
        shutil.move(scratch / "archive", archive)
    print(f"{archive}: {archive.stat().st_size / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
