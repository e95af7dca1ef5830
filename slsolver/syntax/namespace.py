"""The one place that chooses spellings and fresh names, against all that a script has declared.

What is printed must mean the same when it is sent back. After `(declare-fun mod (Int Int) Int)`:

    the remainder           is written    ((_ builtin mod) k 2)
    a new symbol `mod`      is called     mod_1
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping

from slsolver.kernel.terms.symbols import DATATYPE, DECLARED, Sort
from slsolver.syntax.operators import OPERATORS
from slsolver.syntax.sexpr import BUILT_IN, is_numeral, quote
from slsolver.syntax.theories import THEORY_OPERATORS

ASTRAL, OF_2014, OF_2018 = "astral", "2014", "2018"
BUILT_IN_NAMES = frozenset(
    [
        *OPERATORS,
        *THEORY_OPERATORS,
        "true",
        "false",
        "ite",
        "pto",
        "emp",
        "nil",
        "sep.emp",
        "sep.nil",
    ]
)


class Namespace:
    """`symbols` and `sorts` say how many arguments each name of the script takes (None: any).

    `unnamed` are the predicates, by name and number of arguments, that its reader has made up.
    """

    def __init__(
        self,
        symbols: Mapping[str, int | None] | None = None,
        sorts: Mapping[str, int | None] | None = None,
        dialect: str = OF_2018,
        unnamed: Iterable[tuple[str, int]] = (),
    ) -> None:
        self.symbols = dict(symbols or {})
        self.sorts = dict(sorts or {})
        self.dialect = dialect
        self.is_infix = False
        self.unnamed = frozenset(unnamed)

    def with_symbols(self, more: Mapping[str, int]) -> Namespace:
        return Namespace({**self.symbols, **more}, self.sorts, self.dialect, self.unnamed)

    def operator(self, name: str, given: int) -> str:
        """A built-in one, where it has `given` arguments."""
        return _built_in(name) if _hides(self.symbols, name, given) else quote(name)

    def comparison(self, name: str, sort: Sort) -> str:
        """Astral's own `=` and `distinct` on locations also say that the heap is empty."""
        return _built_in(name) if self.dialect == ASTRAL and not sort.is_data else name

    def sort_symbol(self, sort: Sort) -> str:
        if sort.width:
            return sort.name
        is_own = sort.kind in (DECLARED, DATATYPE)
        is_hidden = not is_own and _hides(self.sorts, sort.name, len(sort.params))
        return _built_in(sort.name) if is_hidden else quote(sort.name)

    def nil(self) -> str:
        """The symbol in `(as nil Loc)`."""
        return self.operator("sep.nil", 0) if _hides(self.symbols, "nil", 0) else "nil"

    def names_cells(self) -> bool:
        """Whether the sorts of the heap's cells have names that the script can write."""
        return self.dialect == OF_2018


def _hides(declared: Mapping[str, int | None], name: str, given: int) -> bool:
    return name in declared and declared[name] in (given, None)


def _built_in(name: str) -> str:
    return f"(_ {BUILT_IN} {quote(name)})"


def element_name(number: int, sort: Sort) -> str:
    return f"@{sort.name}_{number}"


def element_number(name: str, sort: Sort) -> int | None:
    """Which element of a declared sort prints under this name."""
    digits = name.removeprefix(f"@{sort.name}_")
    is_number = is_numeral(digits) and len(digits) < 20
    return int(digits) if is_number and element_name(int(digits), sort) == name else None


class Names:
    """A different symbol for each thing, as near to its own name as can be."""

    def __init__(self, reserved: Iterable[str] = (), outer: Names | None = None) -> None:
        self._taken = set(reserved)
        self._outer = outer
        self._given: dict[Hashable, str] = {}
        self._suffixes: dict[str, int] = {}

    def give(self, thing: Hashable, wish: str) -> str:
        name = wish = wish.replace("|", "_").replace("\\", "_")
        while self._is_taken(name):
            self._suffixes[wish] = self._suffixes.get(wish, 0) + 1
            name = f"{wish}_{self._suffixes[wish]}"
        self.keep(thing, name)
        return self[thing]

    def keep(self, thing: Hashable, name: str) -> None:
        """For what the user has named."""
        self._taken.add(name)
        self._given[thing] = name

    def _is_taken(self, name: str) -> bool:
        return name in self._taken or (self._outer is not None and self._outer._is_taken(name))

    def name(self, thing: Hashable) -> str:
        if thing not in self._given and self._outer is not None:
            return self._outer.name(thing)
        return self._given[thing]

    def __contains__(self, thing: Hashable) -> bool:
        return thing in self._given or (self._outer is not None and thing in self._outer)

    def __getitem__(self, thing: Hashable) -> str:
        """Its name as it is printed."""
        return quote(self.name(thing))
