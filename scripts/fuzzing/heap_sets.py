"""Sets of heaps over a few addresses, each set an integer with one bit for each heap.

A heap is a number with a digit for each address: 0 if it is free, or else which cell it holds. So
the number of a disjoint union is a sum, and adding a heap to all the heaps of a set is a shift.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from operator import mul

from slcomp_bench.checking.terms import Value

Heap = dict[Value, Value]
Heaps = int

EMPTY: Heaps = 1  # the set that holds just the empty heap
_FEW = 8  # heaps, which are then taken one at a time


class Universe:
    """Every heap that gives each address one of its contents, or none."""

    def __init__(self, contents: Mapping[Value, Sequence[Value]]) -> None:
        self._contents = contents
        self._bases = [len(it) + 1 for it in contents.values()]
        *self._weights, self.size = accumulate(self._bases, mul, initial=1)
        self.everything: Heaps = (1 << self.size) - 1
        self._cells = {
            (address, content): digit * weight
            for address, weight in zip(contents, self._weights, strict=True)
            for digit, content in enumerate(contents[address], 1)
        }
        self._free = [self._with_digit_zero(place) for place in range(len(contents))]
        self._known: dict[tuple[bool, Heaps, Heaps], Heaps] = {}

    def _with_digit_zero(self, place: int) -> Heaps:
        heaps, width = (1 << self._weights[place]) - 1, self._weights[place] * self._bases[place]
        while width < self.size:
            heaps, width = heaps | heaps << width, 2 * width
        return heaps & self.everything

    def cell(self, address: Value, content: Value) -> Heaps:
        number = self._cells.get((address, content))
        return 0 if number is None else 1 << number

    def has(self, heaps: Heaps, heap: Heap) -> bool:
        return bool(heaps >> sum(self._cells[cell] for cell in heap.items()) & 1)

    def members(self, heaps: Heaps) -> Iterator[Heap]:
        """Those with fewer cells come first."""
        one_cell = sum(1 << number for number in self._cells.values())
        of_this_size = EMPTY
        while of_this_size:
            for number in _numbers(heaps & of_this_size):
                pairs = zip(self._contents.items(), self._digits(number), strict=True)
                yield {address: held[digit - 1] for (address, held), digit in pairs if digit}
            of_this_size = self.sep(one_cell, of_this_size)

    def sep(self, one: Heaps, other: Heaps) -> Heaps:
        if one.bit_count() > other.bit_count():
            one, other = other, one
        return self._combine(True, one, other, len(self._bases))

    def wand(self, added: Heaps, result: Heaps) -> Heaps:
        failing = self._combine(False, added, self.everything ^ result, len(self._bases))
        return self.everything ^ failing

    def _combine(self, is_sum: bool, one: Heaps, other: Heaps, places: int) -> Heaps:
        """Each heap of `other`, with a heap of `one` added or taken away."""
        result = 0
        if not one or not other:
            return result
        if one.bit_count() <= _FEW:
            for number in _numbers(one):
                disjoint = self._disjoint_from(number)
                result |= (other & disjoint) << number if is_sum else other >> number & disjoint
            return result
        if (is_sum, one, other) not in self._known:
            self._known[is_sum, one, other] = self._by_last_digit(is_sum, one, other, places - 1)
        return self._known[is_sum, one, other]

    def _by_last_digit(self, is_sum: bool, one: Heaps, other: Heaps, place: int) -> Heaps:
        weight, digits = self._weights[place], range(self._bases[place])
        ones, others = (
            [it >> d * weight & (1 << weight) - 1 for d in digits] for it in (one, other)
        )
        result = 0
        for digit in digits:
            result |= self._combine(is_sum, ones[0], others[digit], place) << digit * weight
            if digit and is_sum:
                result |= self._combine(True, ones[digit], others[0], place) << digit * weight
            elif digit:
                result |= self._combine(False, ones[digit], others[digit], place)
        return result

    def _digits(self, number: int) -> list[int]:
        return [number // it % base for it, base in zip(self._weights, self._bases, strict=True)]

    def _disjoint_from(self, number: int) -> Heaps:
        heaps = self.everything
        for free, digit in zip(self._free, self._digits(number), strict=True):
            if digit:
                heaps &= free
        return heaps


def _numbers(heaps: Heaps) -> Iterator[int]:
    while heaps:
        number = heaps.bit_length() - 1
        yield number
        heaps ^= 1 << number
