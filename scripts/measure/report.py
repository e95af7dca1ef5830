"""What a measurement gives: its figures, and the targets that they miss."""

from slcomp_bench.reporting.tables import Cell, Table


class Report:
    def __init__(self, title: str, header: list[str], note: str = "") -> None:
        self._rows: list[list[Cell]] = []
        self.table = Table(title, header, self._rows, note)
        self.misses: list[str] = []

    def add(self, *row: Cell) -> None:
        self._rows.append(list(row))

    def at_most(self, target: float, figure: float, meaning: str) -> None:
        if figure > target:
            self.misses.append(f"{meaning} is {figure:.2f}, above {target:g}")

    def at_least(self, target: float, figure: float, meaning: str) -> None:
        if figure < target:
            self.misses.append(f"{meaning} is {figure:.2f}, below {target:g}")
