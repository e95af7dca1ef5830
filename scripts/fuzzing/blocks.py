"""Random entailments that cut one range of addresses into blocks and cells in two ways."""

from itertools import pairwise
from random import Random

from slcomp_bench.checking.slips import perhaps_slipped
from slcomp_bench.smtlib.sexpr import Expr, Script, joined, parse_term, substituted

# A block from x up to y, or of y cells. STEP is the distance between its cells.
_BY_END = (
    "(or (and (= x y) EMP) (and (< x y) (sep (CELL x) (NAME (+ x STEP) y))))",
    "(or (and (>= x y) EMP) (and (< x y) (sep (CELL x) (NAME (+ x STEP) y))))",
    "(or (and (= x y) EMP) (and (< x y) (sep (NAME x (- y STEP)) (CELL (- y STEP)))))",
    "(or (and (= (+ x STEP) y) (CELL x)) (and (< x y) (sep (CELL x) (NAME (+ x STEP) y))))",
)
_BY_LENGTH = "(or (and (= y 0) EMP) (and (> y 0) (sep (CELL x) (NAME (+ x STEP) (- y 1)))))"
_NAMES = ("block", "span")

Point = tuple[str, int]  # a constant, and how many cells further


def with_blocks(random: Random) -> Script:
    return perhaps_slipped(_Generator(random).script(), random)


class _Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.step = random.choice([1, 1, 1, 2])
        bodies = [*_BY_END, *[_BY_LENGTH] * (self.step == 1)]
        self.bodies = {name: random.choice(bodies) for name in _NAMES[: random.choice([1, 1, 2])]}

    def script(self) -> Script:
        random = self.random
        points = [("i", 0), ("i", 1), ("j", 0), ("j", 1), ("k", 0), ("k", 1)]
        points = points[: random.randint(3, 6)]
        order = [
            [random.choice(["<=", "<"]), self.address(one), self.address(other)]
            for one, other in pairwise(points)
            if one[0] != other[0] and random.random() < 0.85
        ]
        left, right = self.tiling(points), self.tiling(points)
        return [
            ["set-logic", "ALL"],
            ["declare-heap", ["Int", "Bool"]],
            *map(self.definition, self.bodies),
            *(["declare-const", name, "Int"] for name in "ijk"),
            ["assert", joined("and", [*order, left])],
            ["assert", ["not", right]],
            ["check-sat"],
        ]

    def definition(self, name: str) -> Expr:
        words = {"NAME": name, "STEP": str(self.step), "EMP": ["_", "emp", "Int", "Bool"]}
        body = _with_cells(substituted(parse_term(self.bodies[name]), words))
        return ["define-fun-rec", name, [["x", "Int"], ["y", "Int"]], "Bool", body]

    def address(self, point: Point) -> Expr:
        name, cells = point
        return ["+", name, str(cells * self.step)] if cells else name

    def tiling(self, points: list[Point]) -> Expr:
        first, *inner, last = points
        cuts = [first, *(it for it in inner if self.random.random() < 0.45), last]
        pieces = [self.piece(start, end) for start, end in pairwise(cuts)]
        return joined("sep", self.random.sample(pieces, len(pieces)))

    def piece(self, start: Point, end: Point) -> Expr:
        low, high = self.address(start), self.address(end)
        if start[0] == end[0] and self.random.random() < 0.7:
            return _with_cells(["CELL", low])
        name = self.random.choice(list(self.bodies))
        return [name, low, ["-", high, low] if self.bodies[name] == _BY_LENGTH else high]


def _with_cells(term: Expr) -> Expr:
    match term:
        case ["CELL", address]:
            return ["exists", [["v", "Bool"]], ["pto", address, "v"]]
        case list():
            return [_with_cells(part) for part in term]
    return term
