"""The meanings in `operators.py` that take more than a line. A *word* is a string or a tuple."""

from __future__ import annotations

from slsolver.kernel.terms.model import FiniteMap, Sequence, Value
from slsolver.kernel.terms.scalars import Bits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Meaning = Callable[..., Any]


def minus(first: int, *rest: int) -> int:
    return first - sum(rest) if rest else -first


def pointwise(combine: Meaning) -> Meaning:
    """Of two bags, from what it does to the counts of each element."""
    return lambda a, b: FiniteMap({e: combine(a[e], b[e]) for e in a.entries | b.entries})


def only(elements: Any) -> Any:
    return next(iter(elements)) if len(elements) == 1 else None


def on_items(of_words: Meaning) -> Meaning:
    """The same of sequences."""

    def meaning(*args: Any) -> Any:
        result = of_words(*[arg.items if isinstance(arg, Sequence) else arg for arg in args])
        return Sequence(result) if isinstance(result, tuple) else result

    return meaning


def nth(s: Sequence, index: int) -> Value | None:
    return s.items[index] if 0 <= index < len(s.items) else None


def extract(word: Any, start: int, length: int) -> Any:
    return word[start : start + length] if start >= 0 and length > 0 else word[:0]


def update(word: Any, start: int, new: Any) -> Any:
    return (word[:start] + new + word[start + len(new) :])[: len(word)] if start >= 0 else word


def find(word: Any, part: Any, start: int = 0) -> int:
    places = range(start, len(word) + 1) if start >= 0 else ()
    return next((at for at in places if word[at : at + len(part)] == part), -1)


def replace(word: Any, old: Any, new: Any) -> Any:
    at = find(word, old)
    return word if at < 0 else word[:at] + new + word[at + len(old) :]


def replace_all(word: Any, old: Any, new: Any) -> Any:
    done = word[:0]
    while old and (at := find(word, old)) >= 0:
        done, word = done + word[:at] + new, word[at + len(old) :]
    return done + word


def wrapping(of_numbers: Meaning) -> Meaning:
    return lambda first, *others: Bits(of_numbers(first, *others), first.width)


def signed(of_numbers: Meaning) -> Meaning:
    return lambda *operands: of_numbers(*[bits.signed for bits in operands])


def overflows(exact: Meaning, is_signed: bool = False) -> Meaning:
    def meaning(*operands: Bits) -> bool:
        wrapped: Bits = wrapping(exact)(*operands)
        return bool(exact(*operands) != (wrapped.signed if is_signed else wrapped))

    return meaning


def quotient(m: int, n: int) -> int:
    """Rounded towards zero. The size of one by zero has all its bits set."""
    size = abs(m) // abs(n) if n else -1
    return -size if (m < 0) != (n < 0) else size


def remainder(m: int, n: int) -> int:
    return m - n * quotient(m, n)


def concat(high: Bits, low: Bits) -> Bits:
    return Bits(high << low.width | low, high.width + low.width)


def extract_bits(high: int, low: int, bits: Bits) -> Bits | None:
    return Bits(bits >> low, high - low + 1) if low <= high < bits.width else None


def repeat(times: int, bits: Bits) -> Bits:
    return Bits(sum(bits << (bits.width * place) for place in range(times)), bits.width * times)


def rotate(places: int, bits: Bits) -> Bits:
    """To the left."""
    return Bits(concat(bits, bits) >> (-places % bits.width), bits.width)
