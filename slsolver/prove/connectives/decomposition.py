"""The steps that lose nothing: each premise's models are models of the goal, and cover them.

(x->y * A) & not (x->z * B)    becomes    A & absent(x) & not (y = z & B)
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from slsolver.kernel.connectives import ConnectiveRule, Cut, Expand, Expose, Split
from slsolver.kernel.rewriting import expanded
from slsolver.kernel.terms.assertions import (
    TRUE,
    Assertion,
    Definition,
    Path,
    absent,
    conjuncts,
    descendants,
    equal,
    necessary,
    negate,
    of_atom,
    signed,
)
from slsolver.kernel.terms.heaps import Atom, Cell, Predicate, Symbol
from slsolver.kernel.terms.symbols import Bound, Var
from slsolver.kernel.terms.walks import reachable
from slsolver.logic.budget import Budget


class Decomposition:
    """Each method proposes one step for a goal, or None."""

    def __init__(self, kinds: tuple[Cell, ...]) -> None:
        self._kinds = kinds
        self._roots: dict[Symbol, list[int] | None] = {}

    def opening(self, goal: Assertion) -> ConnectiveRule | None:
        """Name a witness, or unfold a call whose first cell is known."""
        for path, part in necessary(goal):
            if part.op == "exists":
                return Split(path, (Var("u", part.value.sort),))
        outside = {part.value for part in conjuncts(goal) if part.op == "absent"}
        for path, call, is_empty, in_wand in _calls(goal):
            roots = self.roots(call)
            known = {hole.value.args[0] for hole in call.parts} | (set() if in_wand else outside)
            if roots is not None and (
                all(root.is_nil or root in known for root in roots)
                or (is_empty and not _undecided(goal, roots, call))
            ):
                return Expand(path)
        return None

    def finite(self, goal: Assertion) -> ConnectiveRule | None:
        """A step of which there are only so many before the next unfolding."""
        return (
            self._taking_a_cell(goal)
            or _spelling_out_a_wand(goal)
            or self._deciding_a_root(goal)
            or self._opening_an_address(goal)
            or choice(goal)
        )

    def _taking_a_cell(self, goal: Assertion) -> ConnectiveRule | None:
        """Where a claim has the cell too, taking it off leaves no choice of who held it."""
        if not (addresses := _allocated(goal)):
            return None
        claims = [negate(part) for part in conjuncts(goal) if part.op == "not"]
        shared = {address for claim in claims for address in _allocated(claim)}
        return self.exposing(next((a for a in addresses if a in shared), addresses[0]))

    def _deciding_a_root(self, goal: Assertion) -> ConnectiveRule | None:
        """On the empty heap, a call can start only at one of its holes."""
        for _, call, _, _ in _calls(goal) if goal.most == 0 else ():
            for equation in _undecided(goal, self.roots(call) or [], call):
                return Cut(equation)
        return None

    def _opening_an_address(self, goal: Assertion) -> ConnectiveRule | None:
        for _, part in necessary(goal):
            if part.op == "not" and part.parts[0].op == "absent":
                return self.exposing(part.parts[0].value)
        return None

    def unfoldings(self, goal: Assertion) -> list[ConnectiveRule]:
        """Steps that could go on for ever, best first."""
        if asserted := self._asserted_calls(goal):
            return [Expand(path) for path in asserted]
        if goal.most and (address := self._unknown_address(goal)) is not None:
            return [self.exposing(address)]
        calls = sorted(_calls(goal), key=lambda call: len(call[0]))
        unsure = [path for path, call, _, in_wand in calls if in_wand or self.roots(call) is None]
        steps: list[ConnectiveRule] = [Expand(path) for path in unsure[:1]]
        if goal.most and not all(part.is_pure or part.op == "absent" for part in conjuncts(goal)):
            steps.append(Expose((), tuple(_fresh(kind, 0) for kind in self._kinds)))
        return steps

    def _asserted_calls(self, goal: Assertion) -> list[Path]:
        """Two calls from one root unfold in step, and a hole is best reached from the outside."""
        calls = {path: part for path, part in necessary(goal) if part.op == "call"}
        roots = [self.roots(part) for part, _ in signed(goal) if part.op == "call"]

        def urgency(path: Path) -> tuple[int, int]:
            return roots.count(self.roots(calls[path])), len(calls[path].parts)

        return sorted(calls, key=urgency, reverse=True)

    def _unknown_address(self, goal: Assertion) -> Var | None:
        """One that the goal speaks of, and where there may be a cell."""
        for part in descendants([goal]):
            for address in self._addresses(part):
                if type(address) is not Bound and absent(address) not in conjuncts(goal):
                    return address
        return None

    def exposing(self, address: Var) -> Expose:
        kinds = [kind for kind in self._kinds if kind.sorts[0] is address.sort]
        return Expose((address,), tuple(_fresh(kind, 1) for kind in kinds))

    def roots(self, call: Assertion) -> list[Var] | None:
        """The arguments where its cases have cells. None if it may recurse without taking one."""
        symbol = call.value.symbol
        if symbol not in self._roots:
            self._roots[symbol] = self._root_positions(symbol)
        positions = self._roots[symbol]
        return None if positions is None else [call.value.args[index] for index in positions]

    def _root_positions(self, symbol: Predicate | Definition) -> list[int] | None:
        body = expanded(of_atom(Atom(symbol, symbol.params)), Budget())
        roots: list[Var] = []

        def is_guarded(part: Assertion) -> bool:
            inner = reachable([part], lambda p: p.parts if p.op in ("and", "sep", "exists") else ())
            cells = [cell.value.args[0] for cell in inner if cell.op == "cell"]
            own = [address for address in cells if address in symbol.params]
            roots.extend(own[:1])
            return bool(own) or (part.op != "call" and all(map(is_guarded, part.parts)))

        return sorted({symbol.params.index(root) for root in roots}) if is_guarded(body) else None

    def _addresses(self, part: Assertion) -> list[Var]:
        if part.op == "call":
            return [root for root in self.roots(part) or () if not root.is_nil]
        return [part.value.args[0]] if part.op == "cell" else []


def choice(goal: Assertion) -> ConnectiveRule | None:
    """Split the disjunction that says the most about the heap."""
    choices = [(path, p) for path, p in necessary(goal) if p.op == "or" and not p.is_pure]
    best = min(choices, key=lambda c: (c[1].most, len(c[1].parts)), default=None)
    return Split(best[0], ()) if best else None


def _spelling_out_a_wand(goal: Assertion) -> ConnectiveRule | None:
    for path, part in _parts(goal, lambda part: not part.is_pure):
        if part.op == "wand" and _is_spelled_out(part.parts[0]):
            return Expand(path)
    return None


def _allocated(assertion: Assertion) -> list[Var]:
    return [part.value.args[0] for _, part in necessary(assertion) if part.op == "cell"]


def _is_spelled_out(antecedent: Assertion) -> bool:
    """Whether a fact, a cell or a choice can be taken out of it."""
    parts = [part for _, part in necessary(antecedent) if part is not TRUE]
    return any(part.is_pure or part.op in ("cell", "or", "exists") for part in parts)


def _undecided(goal: Assertion, roots: list[Var], call: Assertion) -> list[Assertion]:
    """The equations between a root and a hole that may or may not hold."""
    pairs = [(root, hole.value.args[0]) for root in roots for hole in call.parts]
    free = [pair for pair in pairs if goal.variables.issuperset(pair)]
    equations = [equal(a, b) for a, b in free if a.sort is b.sort and a is not b]
    return [equation for equation in equations if negate(equation) not in conjuncts(goal)]


def _parts(goal: Assertion, wanted: Callable[[Assertion], bool]) -> list[tuple[Path, Assertion]]:
    """The wanted parts that lie in wanted parts only, each once and innermost first."""
    found: list[tuple[Path, Assertion]] = [((), goal)]
    seen = {goal}
    for path, part in found:
        for index, inner in enumerate(part.parts):
            if inner not in seen and wanted(inner):
                seen.add(inner)
                found.append(((*path, index), inner))
    return found[::-1]


def _calls(goal: Assertion) -> Iterator[tuple[Path, Assertion, bool, bool]]:
    """Each call, with whether its heap is known to be empty and whether it lies in a wand."""
    pending: list[tuple[Path, Assertion, bool, bool]] = [((), goal, False, False)]
    seen = set()
    for entry in pending:
        path, part, is_empty, in_wand = entry
        if part.op == "call":
            yield entry
            continue
        is_wand = part.op == "wand"
        state = ((is_empty or part.most == 0) and not is_wand, in_wand or is_wand)
        for index, inner in enumerate(part.parts):
            if inner.has_calls and (inner, state) not in seen:
                seen.add((inner, state))
                pending.append(((*path, index), inner, *state))


def _fresh(kind: Cell, first: int) -> tuple[Var, ...]:
    """Variables for the arguments of a cell, named after its fields where it has any."""
    names = [name for name, _ in kind.constructor.fields] if kind.constructor else []
    names = ["a", *(names if len(names) == len(kind.sorts) - 1 else "u" * len(kind.sorts[1:]))]
    return tuple(map(Var, names[first:], kind.sorts[first:]))
