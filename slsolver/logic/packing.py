"""Terms, models and proofs as bytes, for another process or for a copy.

`pickle` alone will not do. It recurses, and terms are deep. It would make a second `BOOL` and a
second `(Set Int)`, and keep ranks that other variables have in the new process. So a message is a
flat list of calls, each of which makes one object from earlier ones. For the term `(not p)`:

    0 = _blank(Term)    1 = _variable(..., "p", BOOL)    2 = _tuple(1)    _fill(0, "not", 2, BOOL)

An object that is equal only to itself is made blank and filled later, which cuts every cycle. Any
other is made after its parts. A class that interns its objects, or that stores a hash, must say in
`__reduce__` how to make one.
"""

from __future__ import annotations

import copyreg
import gc
import marshal
import sys
from itertools import islice
from types import BuiltinFunctionType, FunctionType, NoneType

from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BOOL,
    COLLECTIONS,
    INT,
    REAL,
    STRING,
    Constructor,
    Sort,
    Var,
    applied,
    bit_vector,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    Call = tuple[Any, ...]  # a function, and then its arguments

_PLAIN = frozenset([str, int, bool, float, bytes, NoneType])  # written in place
_NAMED = (type, FunctionType, BuiltinFunctionType)  # written as their module and name
_SPARE_BYTES = 2**18  # that a mirror is sent before it looks for what is no longer needed
_BYTES_PER_OBJECT = 200  # and so many more for each that it has kept, to make looking cheap


class Packed:
    """Makes `pickle` and `copy.deepcopy` go through `pack`."""

    __slots__ = ()

    def __reduce__(self) -> tuple[object, ...]:
        return unpack, (pack(self),)


# The same for a class of the kernel, which imports nothing from here.
copyreg.pickle(Problem, lambda problem: (unpack, (pack(problem),)))


def pack(root: object, constants: Iterable[object] = ()) -> bytes:
    """`constants` are objects that every process has, and that must not be copied."""
    return Mirror(constants).write(root)


def unpack(data: bytes, constants: Iterable[object] = ()) -> Any:
    return Mirror(constants).read(data)


class Mirror:
    """One of two ends that remember the same objects under the same numbers.

    What they remember is not sent again and comes back as itself, so it must never change.
    """

    def __init__(self, constants: Iterable[object] = ()) -> None:
        self._objects: dict[int, Any] = {}
        self._references: dict[int, tuple[int]] = {}  # by `id`
        self._count = 0
        self._add([BOOL, INT, REAL, STRING, *constants])
        self._constants = self._count
        self._allowance = _SPARE_BYTES

    def share(self, root: object) -> None:
        """Remember what `root` holds without sending it: the other end will be a fork."""
        self._add([item for item in _reachable(root).values() if _is_unique(item)])
        self._allowance += _BYTES_PER_OBJECT * len(self._objects)

    def write(self, root: object, remember: bool = False) -> bytes:
        """With `remember`, both ends keep its objects that are equal only to themselves."""
        forgotten = self._unneeded(root) if remember and self._allowance < 0 else []
        self._forget(forgotten)
        writer = _Writer(self._references, self._count)
        writer.write(root)
        kept = writer.unique if remember else []
        data = marshal.dumps((forgotten, sorted(writer.ranks), writer.calls, kept))
        for item in writer.made.values():
            del self._references[id(item)]
        self._add([writer.made[number] for number in kept])
        self._allowance -= len(data)
        return data

    def read(self, data: bytes) -> Any:
        forgotten, ranks, calls, kept = marshal.loads(data)
        self._forget(forgotten)
        objects, first = self._objects, self._count
        objects[first] = {rank: Var("", BOOL) for rank in ranks}  # new ranks, in the old order
        for number, call in enumerate(calls, first + 1):
            if type(call) is str:
                objects[number] = _imported(call)
            else:
                make, *parts = [objects[part[0]] if type(part) is tuple else part for part in call]
                objects[number] = make(*parts)
        made = [objects.pop(number) for number in range(first, first + len(calls) + 1)]
        self._add([made[number - first] for number in kept])
        return made[-1][0]

    def _add(self, items: list[object]) -> None:
        for item in items:
            if id(item) not in self._references:
                self._references[id(item)] = (self._count,)
                self._objects[self._count] = item
            self._count += 1

    def _unneeded(self, root: object) -> list[int]:
        needed = _reachable(root)
        self._allowance = _SPARE_BYTES + _BYTES_PER_OBJECT * len(needed)
        return [
            number
            for number, item in self._objects.items()
            if number >= self._constants and id(item) not in needed
        ]

    def _forget(self, numbers: list[int]) -> None:
        for number in numbers:
            del self._references[id(self._objects.pop(number))]


class _Writer:
    """In a call, `(n,)` stands for the object that call number n made."""

    def __init__(self, references: dict[int, tuple[int]], first: int) -> None:
        self.calls: list[object] = []
        self.ranks: list[int] = []
        self.unique: list[int] = []
        self._blanks = object()  # stands for the reader's new variables
        self.made: dict[int, object] = {first: self._blanks}
        self._references, self._first = references, first
        self._unfilled: list[object] = []
        references[id(self._blanks)] = (first,)

    def write(self, root: object) -> None:
        self._run((_tuple, root))
        while self._unfilled:
            item = self._unfilled.pop()
            self._run((_fill, item, *_state(item)))
        self._run((_tuple, root))  # the reader returns what the last call holds

    def _run(self, call: Call) -> None:
        """Write the call, after those that make its parts."""
        references, calls = self._references, self.calls
        stack: list[tuple[object, Call | None]] = [(None, call)]
        while stack:
            item, making = stack.pop()
            if id(item) in references:
                continue
            if isinstance(item, _NAMED):
                calls.append(f"{item.__module__}:{item.__name__}")
                self._name(item, is_unique=True)
                continue
            making = making or self._making(item)
            try:
                calls.append([p if type(p) in _PLAIN else references[id(p)] for p in making])
            except KeyError:
                stack.append((item, making))
                stack += [(part, None) for part in making if type(part) not in _PLAIN]
                continue
            if item is not None:
                self._name(item, making[0] in (_blank, _variable, _sort))

    def _name(self, item: object, is_unique: bool) -> None:
        number = self._first + len(self.calls)
        self._references[id(item)], self.made[number] = (number,), item
        if is_unique:
            self.unique.append(number)

    def _making(self, item: Any) -> Call:
        kind: Any = type(item)
        if kind is tuple:
            return _tuple, *item
        if kind is dict:
            return _making_dictionary(item)
        if kind in (list, set, frozenset):
            return _collection, kind, *item
        if isinstance(item, tuple):  # a named one
            return kind, *item
        if kind is Var or isinstance(item, Sort):
            return self._making_symbol(item)
        if kind.__reduce__ not in (object.__reduce__, Packed.__reduce__):
            make, parts = item.__reduce__()
            return make, *parts
        if _is_unique(item):
            self._unfilled.append(item)
            return _blank, kind
        return _record, kind, *_state(item)

    def _making_symbol(self, item: Var | Sort) -> Call:
        if isinstance(item, Var):
            if item.is_nil:
                return getattr, item.sort, "nil"
            self.ranks.append(item.rank)
            return _variable, self._blanks, item.rank, item.name, item.sort
        if item.kind in COLLECTIONS or item.kind == ARRAY:
            return applied, item.kind, *item.params
        if item.width:
            return bit_vector, item.width
        self.ranks.append(item.nil.rank)
        self._unfilled.append(item)
        return _sort, self._blanks, item.nil.rank, type(item)


def _is_unique(item: object) -> bool:
    """Whether it is equal only to itself."""
    return type(item).__hash__ is object.__hash__


def _state(item: object) -> Call:
    """The names of its attributes as one string, and then their values."""
    state: Any = object.__getstate__(item) or {}
    if type(state) is tuple:
        state = (state[0] or {}) | state[1]
    if isinstance(item, Sort):
        del state["nil"], state["instances"], state["bound"]  # `_sort` makes these
    return " ".join(state), *state.values()


def _reachable(root: object) -> dict[int, object]:
    """By `id`, but for plain values, classes and functions."""
    found: dict[int, object] = {}
    level = [root]
    while level:
        new = {
            id(item): item
            for item in level
            if type(item) not in _PLAIN and id(item) not in found and not callable(item)
        }
        found |= new
        level = gc.get_referents(*new.values())
    return found


def _imported(name: str) -> object:
    module, _, attribute = name.partition(":")
    __import__(module)
    return getattr(sys.modules[module], attribute)


def _tuple(*items: object) -> object:
    return items


def _collection(kind: Callable[[Iterable[object]], object], *items: object) -> object:
    return kind(items)


def _making_dictionary(item: dict[Any, Any]) -> Call:
    """A heap may have a million cells, so its records are written flat, and not as calls."""
    records = item.values()
    if not all(type(it) is tuple and [*map(type, it)] == [Constructor, tuple] for it in records):
        return _dictionary, *item, *records
    built = [part for made, fields in records for part in (made, len(fields), *fields)]
    return _cells, len(item), *item, *built


def _cells(count: int, *parts: Any) -> dict[Any, Any]:
    built = iter(parts[count:])
    return {key: (next(built), tuple(islice(built, next(built)))) for key in parts[:count]}


def _dictionary(*keys_then_values: object) -> object:
    size = len(keys_then_values) // 2
    return dict(zip(keys_then_values[:size], keys_then_values[size:], strict=True))


def _variable(blanks: dict[int, Var], rank: int, name: str, sort: Sort) -> Var:
    variable = blanks[rank]
    variable.name, variable.sort = name, sort
    return variable


def _sort(blanks: dict[int, Var], rank: int, kind: type[Sort]) -> Sort:
    sort = kind.__new__(kind)
    sort.instances, sort.bound, sort.nil = {}, {}, _variable(blanks, rank, "nil", sort)
    sort.nil.is_nil = True
    return sort


def _blank(kind: type) -> object:
    return object.__new__(kind)


def _record(kind: type, names: str, *values: object) -> object:
    return _fill(_blank(kind), names, *values)


def _fill(item: object, names: str, *values: object) -> object:
    for name, value in zip(names.split(), values, strict=True):
        object.__setattr__(item, name, value)  # a frozen dataclass has no other way
    return item
