"""Meanings to try for uninterpreted functions.

Each behaves near zero as it does everywhere, so a small window shows whether it meets an axiom.
"""

import operator
from collections.abc import Callable
from functools import partial
from random import Random

from slcomp_bench.checking.terms import Meaning, Value
from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import show
from slcomp_bench.smtlib.signature import Signature

# By the number of arguments and the sort of the result. A location counts as its number.
_CATALOGUE: dict[tuple[int, str], list[Callable[..., int]]] = {
    (1, "Int"): [
        *(operator.pos, operator.neg, abs, lambda a: 0, lambda a: 1),
        *(lambda a: a + 1, lambda a: 2 * a, lambda a: a % 2, lambda a: a // 2),
    ],
    (1, "Bool"): [lambda a: True, lambda a: False, lambda a: a > 0, lambda a: a % 2 == 0],
    (2, "Int"): [operator.add, operator.sub, max, min, lambda a, b: a],
    (2, "Bool"): [
        *(operator.lt, operator.le, operator.gt, operator.eq, operator.ne),
        *(lambda a, b: True, lambda a, b: False, lambda a, b: (b - a) % 3 == 1),
    ],
}


def some_meaning(signature: Signature, random: Random) -> Meaning:
    meaning = Meaning(signature, unspecified=random.choice([0, 1, -1, 7]))
    for name, (domain, sort) in signature.functions.items():
        choices = _CATALOGUE.get((len(domain), show(sort)))
        if not choices or any(it != "Int" and it not in signature.sorts for it in domain):
            raise Unsupported(f"the function {name}")
        meaning.functions[name] = partial(_on_numbers, random.choice(choices))
    return meaning


def _on_numbers(function: Callable[..., int], *values: Value) -> int:
    return function(*(it if isinstance(it, int) else it[0] for it in values))
