"""Recursion that is not limited by Python's stack, for terms nested many thousands deep.

A recursive function is written as a generator: `result = yield f(x)` stands for `result = f(x)`.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeVar

    Result = TypeVar("Result")
    Recursive = Generator[Any, Any, Result]


def run(call: Recursive[Result]) -> Result:
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
    return result  # type: ignore[no-any-return]
