"""The meaning of terms, written as plainly as possible, to test everything else against.

    satisfies(problem, model)      whether the assertions hold
    models(problem, max_cells)     every small model of the assertions, up to renaming
    find_model(problem, max_cells) the first of them, or None

It shares no code with the solver, and takes exponential time: keep to three or four cells.
A quantifier over a declared sort is exact. One over Int sees `integers` and the values in use, and
a wand sees extensions of at most `extension_cells` cells, so those are exact only if they suffice.
"""

from itertools import combinations, count, islice, product
from math import prod

from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.symbols import BOOL, INT

SMALL_INTEGERS = range(-1, 4)


def _quotient(dividend, divisor):
    return (dividend - dividend % abs(divisor)) // divisor


OPERATORS = {
    "true": lambda: True,
    "false": lambda: False,
    "not": lambda a: not a,
    "=": lambda a, b: a == b,
    "distinct": lambda *values: len(set(values)) == len(values),
    "<=": lambda a, b: a <= b,
    "<": lambda a, b: a < b,
    "+": lambda *values: sum(values),
    "-": lambda first, *rest: first - sum(rest) if rest else -first,
    "*": lambda *values: prod(values),
    "abs": abs,
    "div": _quotient,
    "mod": lambda a, b: a % abs(b),
}


def _scalars(value, sort):
    if not sort.constructors:
        yield sort, value
        return
    constructor, fields = value
    for field, (_, field_sort) in zip(fields, constructor.fields, strict=True):
        yield from _scalars(field, field_sort)


def _choices(sort, used, integers):
    """Each value of a sort that is not recursive, up to renaming, with the values then in use."""
    if sort.constructors:
        for constructor in sort.constructors:
            for fields, now in _tuples([s for _, s in constructor.fields], used, integers):
                yield (constructor, fields), now
        return
    values = sorted(value for each, value in used if each is sort)
    if sort is BOOL:
        values = [False, True]
    elif sort is INT:
        values = sorted({*values, *integers})
    else:
        values.append(next(new for new in count() if new not in values))
    for value in values:
        yield value, used | {(sort, value)}


def _tuples(sorts, used, integers):
    if not sorts:
        yield (), used
        return
    for first, now in _choices(sorts[0], used, integers):
        for rest, finally_used in _tuples(sorts[1:], now, integers):
            yield (first, *rest), finally_used


def _heaps(layout, constants, taken, size, used, integers):
    """The heaps of `size` cells that avoid nil and `taken`. A heap is a set of (sort, at, cell)."""
    candidates = []
    for sort in layout:
        known = {value for each, value in used if each is sort}
        new = islice((value for value in count() if value not in known), size)
        addresses = {*known, *(integers if sort is INT else new)} - {constants[sort.nil]}
        candidates += [(sort, at) for at in sorted(addresses) if (sort, at) not in taken]
    for addresses in combinations(candidates, size):
        sorts = [layout[sort] for sort, _ in addresses]
        for cells, _ in _tuples(sorts, used | set(addresses), integers):
            yield frozenset(
                (*address, cell) for address, cell in zip(addresses, cells, strict=True)
            )


class Semantics:
    def __init__(self, layout, constants, integers=SMALL_INTEGERS, extension_cells=2):
        self.layout = layout
        self.constants = constants
        self.integers = integers
        self.extension_cells = extension_cells
        self.proved = set()  # calls that are in the least fixed point
        self.refuted = set()
        self.visited = None  # calls already tried in this round of the iteration

    def value(self, term, stack, heap):
        op, args = term.op, term.args
        if op == "var":
            return stack[term.value] if term.value in stack else self.constants[term.value]
        if op == "int":
            return term.value
        if op in ("and", "sep"):  # calls come last, so that cells and guards end a recursion
            args = sorted(args, key=lambda arg: arg.op in ("call", "sep", "exists"))
        if op in ("and", "or"):
            return (all if op == "and" else any)(self.value(arg, stack, heap) for arg in args)
        if op == "ite":
            return self.value(args[1 if self.settled(args[0], stack, heap) else 2], stack, heap)
        if op == "sep":
            return self.separates(args, stack, heap)
        if op == "wand":
            return all(
                self.value(args[1], stack, heap | extension)
                for extension in self.extensions(stack, heap)
                if self.settled(args[0], stack, extension)
            )
        if op in ("exists", "forall"):
            sorts = [variable.sort for variable in term.value]
            return (any if op == "exists" else all)(
                self.value(args[0], stack | dict(zip(term.value, values, strict=True)), heap)
                for values, _ in _tuples(sorts, self.used(stack, heap), self.integers)
            )
        values = tuple(self.settled(arg, stack, heap) for arg in args)
        if op == "emp":
            return not heap
        if op == "pto":
            return heap == {(args[0].sort, *values)}
        if op == "construct":
            return term.value, values
        if op == "select":
            assert values[0][0] is term.value[0], "this selector's value is not specified"
            return values[0][1][term.value[1]]
        if op == "is":
            return values[0][0] is term.value
        if op == "call":
            return self.call(term.value, values, heap)
        return OPERATORS[op](*values)

    def settled(self, term, stack, heap):
        """The value of a term that is not used positively, so that no approximation will do."""
        visited, self.visited = self.visited, None
        value = self.value(term, stack, heap)
        self.visited = visited
        return value

    def call(self, function, args, heap):
        stack = dict(zip(function.params, args, strict=True))
        if function.sort is not BOOL:
            return self.settled(function.body, stack, heap)
        key = (function, args, heap)
        if key in self.proved or key in self.refuted:
            return key in self.proved
        if self.visited is None:
            size = None
            while size != len(self.proved):
                size, self.visited = len(self.proved), set()
                self.call(function, args, heap)
            self.refuted |= self.visited - self.proved
            self.visited = None
        elif key not in self.visited:
            self.visited.add(key)
            if self.value(function.body, stack, heap):
                self.proved.add(key)
        return key in self.proved

    def separates(self, terms, stack, heap):
        if len(terms) == 1:
            return self.value(terms[0], stack, heap)
        cells = sorted(heap, key=lambda cell: (cell[0].name, cell[1]))
        for sides in product((False, True), repeat=len(cells)):
            part = frozenset(cell for cell, is_left in zip(cells, sides, strict=True) if is_left)
            if self.value(terms[0], stack, part) and self.separates(terms[1:], stack, heap - part):
                return True
        return False

    def extensions(self, stack, heap):
        taken, used = {cell[:2] for cell in heap}, self.used(stack, heap)
        for size in range(self.extension_cells + 1):
            yield from _heaps(self.layout, self.constants, taken, size, used, self.integers)

    def used(self, stack, heap):
        held = [(value, v.sort) for v, value in [*self.constants.items(), *stack.items()]]
        for sort, address, cell in heap:
            held += [(address, sort), (cell, self.layout[sort])]
        return {scalar for value, sort in held for scalar in _scalars(value, sort)}


def satisfies(problem, model, integers=SMALL_INTEGERS, extension_cells=2):
    heap = frozenset(
        (sort, address, cell) for sort in model.heap for address, cell in model.heap[sort].items()
    )
    semantics = Semantics(problem.heap, model.values, integers, extension_cells)
    return all(semantics.value(assertion, {}, heap) for assertion in problem.assertions)


def candidates(problem, max_cells, integers=SMALL_INTEGERS):
    """Every stack and heap over the problem's constants and sorts, smallest heaps first."""
    variables = [*[sort.nil for sort in problem.heap], *problem.constants]
    for size in range(max_cells + 1):
        for values, used in _tuples([v.sort for v in variables], set(), integers):
            constants = dict(zip(variables, values, strict=True))
            for heap in _heaps(problem.heap, constants, (), size, used, integers):
                cells = {sort: {} for sort in problem.heap}
                for sort, address, cell in sorted(heap, key=lambda cell: cell[1]):
                    cells[sort][address] = cell
                yield HeapModel(constants, cells)


def models(problem, max_cells=3, integers=SMALL_INTEGERS, extension_cells=2):
    for model in candidates(problem, max_cells, integers):
        if satisfies(problem, model, integers, extension_cells):
            yield model


def find_model(problem, max_cells=3, integers=SMALL_INTEGERS, extension_cells=2):
    return next(models(problem, max_cells, integers, extension_cells), None)
