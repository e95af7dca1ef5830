"""Symbolic heaps, inductive predicates and sequents: the core that the engines work on.

Every argument of an atom is a variable, of any sort but Bool.
`ls(x, n - 1)` is `exists k. ls(x, k) & k = n - 1`. A symbolic heap describes the whole heap: with
no atom it is empty, and the atom `ANY_HEAP` stands for whatever else there is.
"""

from __future__ import annotations

from collections.abc import Iterable

from slsolver.kernel.terms.formulas import Formula, Renaming, conjuncts
from slsolver.kernel.terms.symbols import INT, Constructor, Sort, Var


class Symbol:
    """The head of an atom, equal only to itself. `sorts` are those of the arguments."""

    __slots__ = ("name", "sorts")

    def __init__(self, name: str, sorts: tuple[Sort, ...]) -> None:
        self.name = name
        self.sorts = sorts

    def __repr__(self) -> str:
        return self.name


class Cell(Symbol):
    """One kind of points-to. The arguments are the address, then the fields.

    Two kinds never describe the same cell. `constructor` is None if the content is no datatype.
    """

    __slots__ = ("constructor",)

    def __init__(self, name: str, sorts: tuple[Sort, ...], constructor: Constructor | None) -> None:
        super().__init__(name, sorts)
        self.constructor = constructor


class Predicate(Symbol):
    """The least fixed point of its cases, whose free variables are among `params` and nil.

    `size` stands for the number of cells in the predicate's invariant.
    """

    __slots__ = ("cases", "params", "size")

    def __init__(self, name: str, params: tuple[Var, ...]) -> None:
        super().__init__(name, tuple([param.sort for param in params]))
        self.params = params
        self.size = Var("size", INT)
        self.cases: tuple[SymbolicHeap, ...] = ()  # set once, after the predicates it calls exist


class Atom:
    __slots__ = ("args", "is_cell", "symbol")

    def __init__(self, symbol: Symbol, args: tuple[Var, ...]) -> None:
        self.symbol = symbol
        self.args = args
        self.is_cell = type(symbol) is Cell

    def rename(self, renaming: Renaming) -> Atom:
        args, is_same = [], True
        for arg in self.args:
            if arg in renaming:
                arg, is_same = renaming[arg], False
            args.append(arg)
        return self if is_same else Atom(self.symbol, tuple(args))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.symbol is other.symbol and self.args == other.args

    def __hash__(self) -> int:
        return hash((self.symbol, self.args))

    def __repr__(self) -> str:
        if self.is_cell:
            return f"{self.args[0]}->{{{','.join(map(repr, self.args[1:]))}}}"
        return f"{self.symbol}({','.join(map(repr, self.args))})"


ANY_HEAP = Atom(Symbol("true", ()), ())


class SymbolicHeap:
    """`exists bound. atoms & pure`: the atoms are separated and the formulas conjoined."""

    __slots__ = ("_variables", "atoms", "bound", "pure")

    def __init__(
        self, atoms: tuple[Atom, ...], pure: tuple[Formula, ...] = (), bound: tuple[Var, ...] = ()
    ) -> None:
        self.atoms = atoms
        self.pure = pure
        self.bound = bound
        self._variables: dict[Var, None] | None = None

    def rename(self, renaming: Renaming) -> SymbolicHeap:
        """Rename bound and free variables alike. The caller sees to it that none is captured."""
        pure, bound = self.pure, self.bound
        return SymbolicHeap(
            tuple([atom.rename(renaming) for atom in self.atoms]),
            pure and conjuncts([formula.rename(renaming) for formula in pure]),
            bound and tuple(map(renaming.get, bound, bound)),
        )

    def variables(self) -> dict[Var, None]:
        """Those that occur, bound or free, nil included, in order of first occurrence."""
        if self._variables is None:
            found: dict[Var, None] = {}
            for atom in self.atoms:
                for variable in atom.args:
                    found[variable] = None
            for formula in self.pure:
                for variable in formula.variables:
                    found[variable] = None
            self._variables = found
        return self._variables.copy()

    def free_variables(self) -> dict[Var, None]:
        found = self.variables()
        for variable in self.bound:
            found.pop(variable, None)
        return found

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, SymbolicHeap)
            and self.atoms == other.atoms
            and self.pure == other.pure
            and self.bound == other.bound
        )

    def __hash__(self) -> int:
        return hash((self.atoms, self.pure, self.bound))

    def __repr__(self) -> str:
        prefix = f"E {','.join(map(repr, self.bound))}. " if self.bound else ""
        spatial = " * ".join(map(repr, self.atoms)) or "emp"
        return prefix + " & ".join([spatial, *map(repr, self.pure)])


class Sequent:
    """`left |- right[0] or right[1] or ...`, for all values of the free variables.

    `left` binds nothing. With no right side, the sequent says that `left` is unsatisfiable.
    Its pure part may say that a location is `absent` from the heap: that is how a proof remembers
    a cell that it has framed off, and how a lemma says "the far end is not inside".
    """

    __slots__ = ("left", "right")

    def __init__(self, left: SymbolicHeap, right: tuple[SymbolicHeap, ...]) -> None:
        self.left = left
        self.right = right

    def free_variables(self) -> dict[Var, None]:
        found = self.left.variables()
        for heap in self.right:
            found.update(heap.free_variables())
        return found

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequent) and self.left == other.left and self.right == other.right

    def __hash__(self) -> int:
        return hash((self.left, self.right))

    def __repr__(self) -> str:
        return f"{self.left} |- {' OR '.join(map(repr, self.right)) or 'false'}"


def instantiate(atom: Atom, case: SymbolicHeap, fresh: Iterable[Var] | None = None) -> SymbolicHeap:
    """A case of the atom's predicate on the atom's arguments, binding `fresh` or new variables."""
    assert isinstance(atom.symbol, Predicate)
    renaming = dict(zip(atom.symbol.params, atom.args, strict=True))
    names = [variable.fresh() for variable in case.bound] if fresh is None else fresh
    renaming.update(zip(case.bound, names, strict=True))
    return case.rename(renaming)


def separated(shapes: Iterable[tuple[Atom, ...]]) -> tuple[Atom, ...]:
    """All their atoms, with `true` at most once, and last."""
    atoms = [atom for shape in shapes for atom in shape]
    others = tuple(atom for atom in atoms if atom.symbol is not ANY_HEAP.symbol)
    return others if len(others) == len(atoms) else (*others, ANY_HEAP)


def predicates_of(heaps: Iterable[SymbolicHeap]) -> list[Predicate]:
    """The predicates that these heaps call, directly or not, in order of discovery."""
    found: dict[Predicate, None] = {}
    pending = list(heaps)
    for heap in pending:
        for atom in heap.atoms:
            if isinstance(atom.symbol, Predicate) and atom.symbol not in found:
                found[atom.symbol] = None
                pending.extend(atom.symbol.cases)
    return list(found)
