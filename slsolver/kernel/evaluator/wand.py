"""`A -* B` holds if B is true of the heap together with each extension that A is true of.

An antecedent that spells out its cells has few models, and they are tried. Otherwise there is the
small-model argument: a formula with no quantifier and no recursion sees only the cells that it
names, and counts the others up to its size.
"""

from __future__ import annotations

from itertools import count, islice, product

from slsolver.kernel.evaluator.operators import stored
from slsolver.kernel.evaluator.samples import samples
from slsolver.kernel.evaluator.scope import Scope
from slsolver.kernel.evaluator.survey import operands
from slsolver.kernel.evaluator.verdicts import Verdict, negate, some
from slsolver.logic.symbols import Sort
from slsolver.logic.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap

    Address = tuple[Sort, int]


def wand(scope: Scope, term: Term) -> Verdict:
    return negate(some(_refutations(scope, term)))


def _refutations(scope: Scope, term: Term) -> Iterator[Verdict]:
    judge, (antecedent, consequent) = scope.judge, term.args
    models, is_exhaustive = _models(scope, antecedent), True
    if models is None:
        visible = _Visible(scope, term)
        is_exhaustive = visible.is_everything
    for extension in visible.extensions() if models is None else models:
        judge.budget.spend(1 + len(scope.heap) // 64)
        if all(_is_vacant(scope, address) for address in extension):
            applies = Scope(judge, scope.stack, extension).truth(antecedent)
            if applies is not False:
                fails = negate(Scope(judge, scope.stack, scope.heap | extension).truth(consequent))
                yield fails and applies
    yield False if is_exhaustive else None


def _is_vacant(scope: Scope, address: Address) -> bool:
    sort, location = address
    return address not in scope.heap and location != scope.judge.constants[sort.nil]


def _arguments(scope: Scope, term: Term) -> list[Any] | None:
    """Their values, if these are the same on every heap."""
    if any(map(scope.judge.survey.is_spatial, term.args)):
        return None
    values = [stored(scope.value(arg)) for arg in term.args]
    return None if None in values else values


def _unfold(scope: Scope, term: Term) -> Scope | None:
    """The scope of the body of a call that is not recursive."""
    survey, function = scope.judge.survey, term.value
    args = _arguments(scope, term)
    if args is None or not survey.has_meaning(function) or survey.is_recursive(function):
        return None
    return Scope(scope.judge, dict(zip(function.params, args, strict=True)), {})


def _models(scope: Scope, term: Term) -> list[Heap] | None:
    """A list that has every heap that the term holds on, if there is an obvious one."""
    scope.judge.budget.spend()
    if not scope.judge.survey.is_spatial(term):
        return [] if scope.truth(term) is False else None
    if term.op == "emp":
        return [{}]
    if term.op == "pto":
        args = _arguments(scope, term)
        return None if args is None else [{(term.args[0].sort, args[0]): args[1]}]
    if term.op == "call":
        inner = _unfold(scope, term)
        return None if inner is None else _models(inner, term.value.body)
    if term.op not in ("and", "or", "sep"):
        return None
    parts = term.args if term.op == "sep" else operands(term.op, term)
    lists = [models for part in parts if (models := _models(scope, part)) is not None]
    if term.op == "and":
        return min(lists, key=len, default=None)
    if len(lists) < len(parts):
        return None
    if term.op == "or":
        return [heap for models in lists for heap in models]
    heaps: list[Heap] = [{}]
    for models in lists:
        scope.judge.budget.spend(len(heaps) * len(models) // 16)
        heaps = [a | b for a in heaps for b in models if a.keys().isdisjoint(b)]
    return heaps


class _Visible:
    """The cells that a wand names, and how many other cells it can count."""

    def __init__(self, scope: Scope, term: Term) -> None:
        self.scope = scope
        self.named: dict[Address, dict[Any, None]] = {}
        self.is_everything = True
        self._sizes: dict[tuple[Scope, Term], int] = {}
        self.size = max([self._size(scope, arg) for arg in term.args])

    def _size(self, scope: Scope, term: Term) -> int:
        if (scope, term) not in self._sizes:
            scope.judge.budget.spend()
            is_spatial = scope.judge.survey.is_spatial(term)
            self._sizes[scope, term] = self._measure(scope, term) if is_spatial else 0
        return self._sizes[scope, term]

    def _measure(self, scope: Scope, term: Term) -> int:
        if term.op == "emp":
            return 1
        if term.op == "pto" and (args := _arguments(scope, term)) is not None:
            self.named.setdefault((term.args[0].sort, args[0]), {})[args[1]] = None
            return 1
        if term.op == "call" and (inner := _unfold(scope, term)) is not None:
            return self._size(inner, term.value.body)
        if term.op in ("pto", "call", "exists", "forall"):
            self.is_everything = False
            return 1
        sizes = [self._size(scope, arg) for arg in term.args]
        return sum(sizes) if term.op == "sep" else sizes[1] if term.op == "wand" else max(sizes)

    def extensions(self) -> Iterator[Heap]:
        scope, layout = self.scope, self.scope.judge.layout
        options: list[list[Heap]] = []
        for address, contents in self.named.items():
            if _is_vacant(scope, address):
                tried = samples(layout[address[0]], len(contents) + 1)
                other = [content for content in tried if content not in contents][:1]
                options.append([{}, *[{address: content} for content in [*contents, *other]]])
        unnamed: Heap = {}
        for sort, content in islice(layout.items(), 1):  # nobody can see of which sort they are
            addresses = ((sort, location) for location in count())
            vacant = (a for a in addresses if a not in self.named and _is_vacant(scope, a))
            unnamed = dict.fromkeys(islice(vacant, self.size), samples(content, 1)[0])
        for size in range(len(unnamed) + 1):
            for cells in product(*options):
                extension = dict(islice(unnamed.items(), size))
                for cell in cells:
                    extension.update(cell)
                yield extension
