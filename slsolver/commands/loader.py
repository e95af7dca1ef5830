"""Loads the solver's modules straight from their cached bytecode.

An easy problem needs over a hundred modules, and Python's general machinery for each takes longer
than the proof. The cache files, and the test of their freshness, are Python's own. A module whose
cache is absent, stale or of another kind is left to Python, which renews it.
"""

from __future__ import annotations

import builtins
import marshal
import os
import sys
from _frozen_importlib_external import MAGIC_NUMBER  # `importlib` itself imports `warnings`
from _thread import RLock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from types import CodeType, ModuleType

_CACHE = f"{os.sep}__pycache__{os.sep}{{}}.{sys.implementation.cache_tag}.pyc"
_READ = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_HEADER = 16
_LONGEST = 100_000  # bytes: more than any module has, and asking for a file's size takes time

_python_import = builtins.__import__
_finished: dict[str, ModuleType] = {}
_lock = RLock()


def install() -> None:
    if sys.pycache_prefix is None and not sys.flags.optimize:  # these move the cache
        builtins.__import__ = _import
        if hasattr(os, "register_at_fork"):
            release = _lock.release
            os.register_at_fork(
                before=_lock.acquire, after_in_parent=release, after_in_child=release
            )


def _import(
    name: str,
    globals: Mapping[str, object] | None = None,
    locals: Mapping[str, object] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    if level or not fromlist or not name.startswith("slsolver."):
        return _python_import(name, globals, locals, fromlist, level)
    module = _finished.get(name) or _load(name)
    if "__path__" in module.__dict__:
        for member in fromlist:
            if member not in module.__dict__:
                _load(f"{name}.{member}")
    return module


def _load(name: str) -> ModuleType:
    with _lock:
        if name not in sys.modules:
            parent_name, _, stem = name.rpartition(".")
            parent = _finished.get(parent_name) or _load(parent_name)
            module = type(sys)(name)
            if (code := _cached_code(module, parent.__path__[0], stem)) is None:
                _python_import(name)
            else:
                try:
                    sys.modules[name] = module
                    exec(code, module.__dict__)
                except BaseException:  # a timeout may end the thread here
                    sys.modules.pop(name, None)
                    raise
                setattr(parent, stem, module)
            _finished[name] = sys.modules[name]
        return sys.modules[name]


def _cached_code(module: ModuleType, folder: str, stem: str) -> CodeType | None:
    """Also tells the module where it comes from."""
    try:
        try:
            status = os.stat(source := f"{folder}{os.sep}{stem}.py")
        except FileNotFoundError:
            folder, stem = f"{folder}{os.sep}{stem}", "__init__"
            status = os.stat(source := f"{folder}{os.sep}{stem}.py")
            module.__path__ = [folder]
        cache = os.open(folder + _CACHE.format(stem), _READ)
        try:
            data = os.read(cache, _LONGEST)
        finally:
            os.close(cache)
        stamp = (int(status.st_mtime) << 32 | status.st_size << 64).to_bytes(12, "little")
        if data[:_HEADER] != MAGIC_NUMBER + stamp:
            return None
        code: CodeType = marshal.loads(memoryview(data)[_HEADER:])
    except (OSError, OverflowError, EOFError):
        return None
    module.__file__ = source
    return code
