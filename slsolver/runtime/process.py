"""The settings and the limits of a process that is ours: the worker's, or the command's."""

from __future__ import annotations

import gc
import os
import sys
import threading
from collections.abc import Callable

if sys.platform != "win32":
    import resource

# Address space only: a page costs memory once it is used. Windows allows less than 256 MB.
_STACK = (255 if sys.platform == "win32" else 512) * 2**20
_STACKS_IN_A_LIMIT = 32  # under `ulimit -v`, most of the address space is needed for data
_FRAME = 1024  # bytes of stack for a call that goes through C
_YOUNG_OBJECTS = 200_000  # between collections: most problems end before the first
_YOUNG_COLLECTIONS = 40  # between older ones, which would walk a large model again and again
_OF_NO_ROOM = (ImportError, OSError, RuntimeError, SystemError)


def take_over() -> None:
    """Set the whole interpreter up for solving. What recurses must then run in `start_deep`."""
    sys.setrecursionlimit(_stack_size() // _FRAME)
    sys.set_int_max_str_digits(0)  # a model's numbers can be longer than any numeral of the input
    gc.set_threshold(_YOUNG_OBJECTS, _YOUNG_COLLECTIONS)
    gc.freeze()


def start_deep(work: Callable[[], object]) -> threading.Thread:
    """Start a thread whose stack is as deep as the recursion limit."""
    thread = threading.Thread(target=work, daemon=True)
    usual = threading.stack_size(_stack_size())
    thread.start()
    threading.stack_size(usual)
    return thread


def _stack_size() -> int:
    limit = _address_space_limit()
    if limit is None:
        return _STACK
    megabytes = max(limit // _STACKS_IN_A_LIMIT // 2**20, 1)
    return min(_STACK, megabytes * 2**20)


def _address_space_limit() -> int | None:
    """The bytes that `ulimit -v` or `ulimit -d` allows, if either is set."""
    if sys.platform == "win32":
        return None
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def is_out_of_memory(error: BaseException) -> bool:
    """Where the address space ends, a library fails to load or aborts, in words of its own."""
    if isinstance(error, MemoryError):
        return True
    if _address_space_limit() is None:
        return False
    return isinstance(error, _OF_NO_ROOM) or _is_from_a_back_end(error)


def _is_from_a_back_end(error: BaseException) -> bool:
    return any(module.startswith(("pysmt.", "z3.")) for module, _ in places_of(error))


def places_of(error: BaseException) -> list[tuple[str, int]]:
    """The module and line of each call that led to it, innermost last."""
    places, call = [], error.__traceback__
    while call is not None:
        places.append((call.tb_frame.f_globals.get("__name__", ""), call.tb_lineno))
        call = call.tb_next
    return places


def resident_megabytes(process: int) -> float:
    with open(f"/proc/{process}/statm", "rb") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
