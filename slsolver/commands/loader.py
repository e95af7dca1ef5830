"""Loads the solver's modules from their cached bytecode, in about half of Python's usual time.

An easy problem needs over a hundred modules, and Python's general search for each took longer than
the proof. The cache files, and the test of their freshness, are Python's own. A module whose cache
is absent, stale or of another kind is left to Python, which renews it.
"""

import marshal
import os
import sys
from _frozen_importlib import ModuleSpec  # `importlib` itself imports `warnings`
from _frozen_importlib_external import MAGIC_NUMBER, SourceFileLoader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from types import ModuleType

_CACHE = f"{os.sep}__pycache__{os.sep}{{}}.{sys.implementation.cache_tag}.pyc"
_READ = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_HEADER = 16


def install() -> None:
    if sys.pycache_prefix is None and not sys.flags.optimize:  # these move the cache
        sys.meta_path.insert(0, _Finder)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: "Sequence[str] | None", target: object = None
    ) -> ModuleSpec | None:
        if not path or not name.startswith("slsolver."):
            return None
        folder, stem = path[0], name.rpartition(".")[2]
        try:
            try:
                status = os.stat(source := f"{folder}{os.sep}{stem}.py")
            except FileNotFoundError:
                folder, stem = f"{folder}{os.sep}{stem}", "__init__"
                status = os.stat(source := f"{folder}{os.sep}{stem}.py")
            cache = os.open(folder + _CACHE.format(stem), _READ)
            try:
                data = os.read(cache, os.fstat(cache).st_size)
            finally:
                os.close(cache)
            stamp = (int(status.st_mtime) << 32 | status.st_size << 64).to_bytes(12, "little")
        except (OSError, OverflowError):
            return None
        if data[:_HEADER] != MAGIC_NUMBER + stamp:
            return None
        code = marshal.loads(memoryview(data)[_HEADER:])
        spec = ModuleSpec(name, _Loader(name, source), origin=source, loader_state=code)
        if stem == "__init__":
            spec.submodule_search_locations = [folder]
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: "ModuleType") -> None:
        assert module.__spec__ is not None
        code, module.__spec__.loader_state = module.__spec__.loader_state, None
        module.__file__ = self.path
        exec(code, vars(module))
