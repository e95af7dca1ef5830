"""The step of `pip install` that compiles the hot modules with mypyc, into one optional library.

If that fails, say for want of a C compiler, or if SLSOLVER_NATIVE is 0, the solver is installed
without it. docs/compiling.md says how the library is used.
"""

import ast
import contextlib
import os
import re
import runpy
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import source_hash
from pathlib import Path
from typing import Any

from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

SCRIPTS = Path(__file__).resolve().parent
MODULES = runpy.run_path(str(SCRIPTS / "native_modules.py"))  # a build cannot import `scripts`
CONSTANT = re.compile(r"^(?!TYPE_CHECKING)([A-Z_]+)(?:: (.+?))? = ", re.MULTILINE)
DIRECT_CALLS = ["-fvisibility=hidden", "-fno-plt"] if sys.platform == "linux" else []
IMPORTLIB = re.compile(r'(?<=PyImport_ImportModule\()"importlib\.(_bootstrap|machinery)"')
GROUP = "slsolver.native"  # mypyc adds `__mypyc` to name the library


class BuildNative(build_ext):
    def build_extension(self, ext: Extension) -> None:
        if os.environ.get("SLSOLVER_NATIVE") == "0":
            return
        folder = Path(self.build_temp).resolve() / "native"
        target = Path(self.get_ext_fullpath(ext.name)).resolve()
        shutil.rmtree(folder, ignore_errors=True)
        only_source = shutil.ignore_patterns("__pycache__", "native__mypyc*")
        shutil.copytree(SCRIPTS.parent / "slsolver", folder / "slsolver", ignore=only_source)
        with contextlib.chdir(folder), ThreadPoolExecutor(os.cpu_count()) as pool:
            entry = self._compile(_entry_source(), ext)  # first, as it shows if there is a compiler
            library = _translated()
            _without_importlib(library.sources)
            sources = sorted(library.sources, key=os.path.getsize, reverse=True)
            objects = pool.map(lambda source: self._compile(source, library), sources)
            self.compiler.link_shared_object(
                [entry, *objects],
                str(target),
                libraries=self.get_libraries(ext),
                export_symbols=["PyInit_native", "PyInit_native__mypyc"],
            )

    def _compile(self, source: str, settings: Extension) -> str:
        [compiled] = self.compiler.compile(
            [source],
            output_dir="objects",
            include_dirs=[*settings.include_dirs, os.path.join("build", "slsolver")],
            extra_postargs=[*settings.extra_compile_args, *DIRECT_CALLS, *_chosen_levels()],
        )
        return str(compiled)


def _chosen_levels() -> list[str]:
    """The last -O counts, and CFLAGS would come before mypyc's."""
    return [flag for flag in os.environ.get("CFLAGS", "").split() if flag.startswith("-O")]


def _entry_source() -> str:
    """With a line about each source, by which the solver knows a library that is out of date."""
    lines = []
    for name in MODULES["compiled_files"]():
        status, digest = Path(name).stat(), source_hash(Path(name).read_bytes()).hex()
        lines.append(f'"{name} {status.st_mtime_ns} {status.st_size} {digest}\\n"')
    entry = (SCRIPTS / "native_entry.c").read_text(encoding="utf-8")
    Path("entry.c").write_text(f"#define SOURCES {' '.join(lines)}\n{entry}", encoding="utf-8")
    return "entry.c"


def _translated() -> Any:
    """The library as C. The copy of the source first gains what only mypyc needs."""
    from mypyc.build import mypycify

    classes = {name: _classes(name) for name in MODULES["compiled_files"]()}
    bases = {base for name in MODULES["other_files"]() for base in _bases(_classes(name))}
    bases |= _bases([each for found in classes.values() for each in found if each.name in bases])
    for name in classes:
        _annotate(Path(name), bases)
    arguments = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent", *classes]
    try:
        return mypycify(
            arguments, opt_level="2", debug_level="0", multi_file=True, group_name=GROUP
        )[0]
    except SystemExit:  # mypyc has said why
        raise CompileError("mypyc cannot translate the solver") from None


def _without_importlib(sources: list[str]) -> None:
    """mypyc's runtime wants four names of `importlib`, which is slow to load. Ours has them too."""
    for path in map(Path, sources):
        if IMPORTLIB.search(text := path.read_text(encoding="utf-8")):
            path.write_text(IMPORTLIB.sub('"slsolver.commands.native"', text), encoding="utf-8")


def _classes(file: str) -> list[ast.ClassDef]:
    statements = ast.parse(Path(file).read_bytes()).body
    return [each for each in statements if isinstance(each, ast.ClassDef)]


def _bases(classes: list[ast.ClassDef]) -> set[str]:
    return {ast.unparse(base) for each in classes for base in each.bases}


def _annotate(path: Path, bases: set[str]) -> None:
    """Every line keeps its number. The imports are slow, and never run."""
    lines = path.read_text(encoding="utf-8").split("\n")
    for each in _classes(str(path)):
        flags = f"allow_interpreted_subclasses={each.name in bases}, serializable=True"
        lines[each.lineno - 2] = f"@mypyc_attr({flags})"
    start = lines.index("from __future__ import annotations")
    lines[start + 1] = "if False: from mypy_extensions import mypyc_attr; from typing import Final"
    path.write_text(CONSTANT.sub(_as_final, "\n".join(lines)), encoding="utf-8")


def _as_final(constant: re.Match[str]) -> str:
    name, kind = constant.groups()
    return f"{name}: Final[{kind}] = " if kind else f"{name}: Final = "
