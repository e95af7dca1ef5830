"""How the translation gives up."""

from __future__ import annotations


class OutsideFragment(Exception):
    """The problem cannot be put as sequents between symbolic heaps."""

    def __init__(self, reason: str, position: tuple[int, int] | None = None) -> None:
        self.reason = f"{reason} (line {position[0]})" if position else reason
        super().__init__(self.reason)


class SizeLimit:
    """Bounds the work of a translation by a multiple of the size of its input."""

    __slots__ = ("left",)

    def __init__(self) -> None:
        self.left = 400_000

    def grant(self, terms: int) -> None:
        self.left += 40 * terms

    def spend(self, nodes: int) -> None:
        self.left -= nodes
        if self.left < 0:
            raise OutsideFragment("the problem grows too large when it is put as symbolic heaps")
