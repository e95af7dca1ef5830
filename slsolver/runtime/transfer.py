"""Problems and outcomes as bytes, between a process and its fork.

Symbols are equal only to themselves, so each is sent once and from then on by number: the child
keeps its lemmas, and a model speaks of the caller's symbols.

`pickle` recurses in C, to a depth that Python limits, so it is given nothing deep. An object that
is equal only to itself travels by number, and is made empty and filled last. That cuts every cycle.
The other values go innermost first, so that `pickle` has met the parts of each.
"""

from __future__ import annotations

import gc
import io
import pickle
from types import BuiltinFunctionType, FunctionType, NoneType
from typing import Any

from slsolver.logic.formulas import FALSE, TRUE
from slsolver.logic.heaps import ANY_HEAP
from slsolver.logic.symbols import ARRAY, BOOL, COLLECTIONS, INT, Constructor, Sort, Var, applied
from slsolver.logic.terms import Function

_SYMBOLS = (Var, Sort, Constructor, Function)
_LEAVES = frozenset(
    [str, int, bool, float, bytes, NoneType, type, FunctionType, BuiltinFunctionType]
)


class Transfer:
    """One end of a table of symbols that both processes extend in step."""

    def __init__(self) -> None:
        self.known: list[object] = []
        self._numbers: dict[int, int] = {}
        self._add([BOOL, BOOL.nil, INT, INT.nil, TRUE, FALSE, ANY_HEAP, ANY_HEAP.symbol])

    def dump(self, message: object, share: bool) -> bytes:
        """With `share`, both ends remember the message's symbols."""
        states, values = self._flatten(message)
        states.sort(key=lambda pair: pair[0].rank if type(pair[0]) is Var else -1)
        objects = [item for item, _ in states]
        known, new = self._numbers, {id(item): ~index for index, item in enumerate(objects)}

        class Writer(pickle.Pickler):
            def persistent_id(self, item: object) -> int | None:
                return new.get(id(item)) or known.get(id(item))

            def reducer_override(self, item: Any) -> Any:
                return (applied, (item.kind, *item.params)) if _is_applied(item) else NotImplemented

        file = io.BytesIO()
        writer = Writer(file)
        writer.dump((share, [type(item) for item in objects]))
        writer.dump([(item, item.nil) for item in objects if isinstance(item, Sort)])
        writer.dump((values, [state for _, state in states], message))
        if share:
            self._add([item for item in objects if isinstance(item, _SYMBOLS)])
        return file.getvalue()

    def load(self, data: bytes) -> Any:
        known = self.known

        class Reader(pickle.Unpickler):
            def persistent_load(self, number: int) -> object:
                return objects[~number] if number < 0 else known[number]

        reader = Reader(io.BytesIO(data))
        share, classes = reader.load()
        objects: list[Any] = [Var("", BOOL) if c is Var else c.__new__(c) for c in classes]
        for sort, nil in reader.load():  # all that `applied` looks at
            sort.nil, sort.instances = nil, {}
        _, states, message = reader.load()
        for item, state in zip(objects, states, strict=True):
            for name, value in state.items():
                setattr(item, name, value)
        if share:
            self._add([item for item in objects if isinstance(item, _SYMBOLS)])
        return message

    def _flatten(self, message: object) -> tuple[list[tuple[Any, dict[str, Any]]], list[object]]:
        """The objects that go by number, with their attributes; and the values, parts first."""
        states: list[tuple[Any, dict[str, Any]]] = []
        values: list[object] = []
        seen: set[int] = set()
        roots = [message]
        while roots:
            pending: list[tuple[Any, bool]] = [(roots.pop(), False)]
            while pending:
                item, is_complete = pending.pop()
                kind = type(item)
                if is_complete:
                    values.append(item)
                elif kind not in _LEAVES and id(item) not in seen and id(item) not in self._numbers:
                    seen.add(id(item))
                    if not _is_compared_by_value(kind) and not _is_applied(item):
                        states.append((item, _attributes(item)))
                        roots += states[-1][1].values()
                    else:
                        parts = item.params if kind is Sort else gc.get_referents(item)
                        pending += [(item, True), *[(part, False) for part in parts]]
        return states, values

    def _add(self, symbols: list[object]) -> None:
        for symbol in symbols:
            self._numbers[id(symbol)] = len(self.known)
            self.known.append(symbol)


def _is_applied(item: object) -> bool:
    return type(item) is Sort and (item.kind in COLLECTIONS or item.kind == ARRAY)


def _attributes(item: object) -> dict[str, Any]:
    state: Any = item.__getstate__()
    plain, slots = state if isinstance(state, tuple) else (state, None)
    attributes = {**(plain or {}), **(slots or {})}
    if isinstance(item, Var | Sort):  # each process has its own of these
        del attributes["rank" if isinstance(item, Var) else "instances"]
    return attributes


def _is_compared_by_value(kind: type) -> bool:
    return any("__hash__" in vars(base) for base in kind.__mro__[:-1])
