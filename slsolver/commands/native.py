"""Takes the hot modules from the library that mypyc has compiled, if it is of this very source."""

from __future__ import annotations

import os
import sys
from _frozen_importlib import ModuleSpec, _DeadlockError, _get_module_lock  # type: ignore[attr-defined]
from _frozen_importlib_external import EXTENSION_SUFFIXES, MAGIC_NUMBER, ExtensionFileLoader
from _imp import create_dynamic, source_hash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

# The library takes the first four from here: see `scripts/build_native.py`.
__all__ = ["ExtensionFileLoader", "ModuleSpec", "_DeadlockError", "_get_module_lock", "install"]

_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
_NAME = "slsolver.native__mypyc"
_LIBRARY = os.path.join(_ROOT, *_NAME.split(".")) + EXTENSION_SUFFIXES[0]
_READ = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_UNPACKING = 10**9  # nanoseconds; Python's own cache is no more exact


def install() -> bool:
    """Whether it has. That must be before any of those modules is imported."""
    if os.environ.get("SLSOLVER_NATIVE") == "0":
        return False
    try:
        entry = create_dynamic(ModuleSpec("slsolver.native", None, origin=_LIBRARY))
        sources = [line.split() for line in entry.sources.splitlines()]
        installed = os.stat(_LIBRARY).st_mtime_ns
        if not all(_is_unchanged(installed, *source) for source in sources):
            return False
    except (ImportError, OSError):
        return False
    names = {file.removesuffix(".py").replace("/", ".") for file, *_ in sources}
    if not names.isdisjoint(sys.modules):
        return False
    entry.use_huge_pages()
    sys.meta_path.insert(0, _Library(entry, names))
    return True


def _is_unchanged(installed: int, file: str, modified: str, size: str, digest: str) -> bool:
    """A source has the date of the build, or from a wheel the library's. Else its contents tell."""
    status = os.stat(path := f"{_ROOT}/{file}")
    if status.st_size != int(size):
        return False
    if status.st_mtime_ns == int(modified) or abs(status.st_mtime_ns - installed) < _UNPACKING:
        return True
    descriptor = os.open(path, _READ)
    try:
        source = os.read(descriptor, status.st_size)
    finally:
        os.close(descriptor)
    return source_hash(int.from_bytes(MAGIC_NUMBER, "little"), source).hex() == digest


class _Library:
    """Both the finder and the loader of the compiled modules."""

    def __init__(self, entry: Any, names: set[str]) -> None:
        self._entry = entry
        self._names = names

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, origin=_LIBRARY) if name in self._names else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        __import__(_NAME)
        capsule = getattr(sys.modules[_NAME], "init_" + spec.name.replace(".", "___"))
        module: ModuleType = self._entry.initialise(capsule)
        return module

    def exec_module(self, module: ModuleType) -> None:
        """Creating it has run it."""
