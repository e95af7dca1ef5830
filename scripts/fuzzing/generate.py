"""Random definitions, and entailments over them.

An entailment drawn blindly is nearly always false at a glance. So most of these follow a pattern
that often holds (joining, splitting or folding segments), and some then get one slip.
"""

from dataclasses import dataclass, field
from itertools import count, pairwise
from random import Random

from slcomp_bench.checking.slips import perhaps_slipped
from slcomp_bench.smtlib.sexpr import Expr, Script, joined

_NIL = ["as", "nil", "Loc"]
_EMP = ["_", "emp", "Loc", "Node"]
_CONSTANTS = ["a", "b", "c", "d"]
_LENGTHS = ["i", "j", "k"]


@dataclass
class _Heap:
    """A symbolic heap under construction. `bound` maps variables to sorts."""

    atoms: list[Expr] = field(default_factory=list)
    pure: list[Expr] = field(default_factory=list)
    bound: dict[str, str] = field(default_factory=dict)

    def formula(self) -> Expr:
        body = joined("and", [*self.pure, joined("sep", self.atoms or [_EMP])])
        return ["exists", [list(pair) for pair in self.bound.items()], body] if self.bound else body


def generate(random: Random) -> Script:
    return perhaps_slipped(_Generator(random).script(), random)


class _Generator:
    """Every predicate leads from `x` to `y`; some have a back pointer `p` and an integer `n`."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.names = count()
        self.arithmetic = self.chance(0.4)
        self.second_field = random.choice(["", "", "", "back", "branch", "any"])
        self.has_data = self.arithmetic and self.chance(0.3)
        self.predicates = ["P", "Q", "R"][: random.choice([1, 1, 2, 2, 3])]

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def script(self) -> Script:
        fields = [["next", "Loc"]]
        fields += [["other", "Loc"]] if self.second_field else []
        fields += [["data", "Int"]] if self.has_data else []
        params = [["x", "Loc"], ["y", "Loc"]]
        params += [["p", "Loc"]] if self.second_field == "back" else []
        params += [["n", "Int"]] if self.arithmetic else []
        pattern = self.random.choice([self.join, self.join, self.split, self.fold, self.blind])
        left, right = pattern()
        left.pure += [self.fact(_CONSTANTS, _LENGTHS) for _ in range(self.random.randrange(3))]
        rights = (
            [right] if not self.chance(0.1) else self.random.choice([[], [right, pattern()[1]]])
        )
        if self.chance(0.04):
            self.random.choice([left, right]).atoms.append("true")
        headers = [[name, params, "Bool"] for name in self.predicates]
        return [
            ["set-logic", "SHIDLIA"],
            ["declare-sort", "Loc", "0"],
            ["declare-datatypes", [["Node", "0"]], [[["node", *fields]]]],
            ["declare-heap", ["Loc", "Node"]],
            ["define-funs-rec", headers, [self.definition(name) for name in self.predicates]],
            *(["declare-const", name, "Loc"] for name in _CONSTANTS),
            *(["declare-const", name, "Int"] for name in _LENGTHS if self.arithmetic),
            ["assert", left.formula()],
            *(["assert", ["not", heap.formula()]] for heap in rights),
            ["check-sat"],
        ]

    def new(self, heap: _Heap, sort: str = "Loc") -> str:
        name = f"{'u' if sort == 'Loc' else 'm'}{next(self.names)}"
        heap.bound[name] = sort
        return name

    def call(self, start: Expr, end: Expr, back: Expr, number: Expr, name: str = "") -> Expr:
        args = [start, end]
        args += [back] if self.second_field == "back" else []
        args += [number] if self.arithmetic else []
        return [name or self.random.choice(self.predicates), *args]

    def add_cell(self, heap: _Heap, at: Expr, to: Expr, back: Expr, number: Expr) -> None:
        fields = [to]
        if self.second_field:
            fields.append(back if self.second_field == "back" else self.new(heap))
        if self.second_field == "branch":
            size = self.new(heap, "Int") if self.arithmetic else None
            heap.atoms.append(self.call(fields[1], _NIL, _NIL, size, self.predicates[0]))
        if self.has_data:
            fields.append(number if self.chance(0.5) else self.new(heap, "Int"))
        heap.atoms.append(["pto", at, ["node", *fields]])

    def number(self, variables: list[str]) -> Expr:
        one, other = self.random.choices(variables, k=2)
        numeral = str(self.random.randrange(4))
        forms = [one, one, numeral, ["+", one, numeral], ["-", one, "1"], ["+", one, other]]
        return self.random.choice([*forms, ["*", "2", one]])

    def fact(self, locations: list[str], numbers: list[str]) -> Expr:
        if self.arithmetic and self.chance(0.5):
            relation = self.random.choice(["=", "<=", "<", ">=", "distinct"])
            return [relation, self.random.choice(numbers), self.number(numbers)]
        pair = self.random.sample([*locations, _NIL], 2)
        return [self.random.choice(["=", "distinct", "distinct"]), *pair]

    def definition(self, name: str) -> Expr:
        cases = [self.base_case(), self.step(name)]
        if self.chance(0.25):
            cases.append(self.step(name) if self.chance(0.5) else self.anything(["x", "y"], ["n"]))
        if name != self.predicates[0] and self.chance(0.3):
            del cases[0]  # as in odd lists, which end through even ones
        return joined("or", [case.formula() for case in cases])

    def base_case(self) -> _Heap:
        heap = _Heap()
        if self.chance(0.75):
            heap.pure.append(["=", "x", "y"])
        else:
            self.add_cell(heap, "x", "y", "p", "n")
        if self.arithmetic and self.chance(0.9):
            heap.pure.append(["=", "n", "1" if heap.atoms else "0"])
        return heap

    def step(self, name: str) -> _Heap:
        """A chain from x to y of cells and recursive calls, in any order."""
        heap = _Heap()
        links = self.random.choice(["cP"] * 6 + ["Pc", "Pc", "ccP", "ccP", "cPc", "PcP", "PP", "P"])
        points = ["x", *(self.new(heap) for _ in links[1:]), "y"]
        numbers = [self.new(heap, "Int") for link in links if link == "P" and self.arithmetic]
        if self.arithmetic:
            total = ["+", *numbers, str(links.count("c"))]
            heap.pure.append(["=", "n", total] if self.chance(0.8) else ["<=", "n", numbers[0]])
            heap.pure += [[">=", numbers[0], "0"]] if self.chance(0.3) else []
        for link, back, (start, end) in zip(links, ["p", *points], pairwise(points), strict=False):
            if link == "c":
                self.add_cell(heap, start, end, back, "n")
            else:
                callee = name if self.chance(0.6) else ""
                heap.atoms.append(self.call(start, end, back, numbers and numbers.pop(), callee))
        heap.pure += [["distinct", "x", "y"]] if self.chance(0.4) else []
        heap.pure += [self.fact(points, ["n"])] if self.chance(0.1) else []
        return heap

    def anything(self, locations: list[str], numbers: list[str]) -> _Heap:
        heap = _Heap()
        locations = [*locations, *(self.new(heap) for _ in range(self.random.randrange(2)))]
        for _ in range(self.random.randrange(4)):
            start = self.random.choice(locations)
            end, back = self.random.choices([*locations, _NIL], k=2)
            if self.chance(0.4):
                self.add_cell(heap, start, end, back, self.number(numbers))
            else:
                heap.atoms.append(self.call(start, end, back, self.number(numbers)))
        heap.pure += [self.fact(locations, numbers) for _ in range(self.random.randrange(2))]
        return heap

    def chain(self, heap: _Heap, points: list[Expr], numbers: list[str], cells: float) -> Expr:
        """Link the points, each pair by a cell or a segment, and give the total length."""
        lengths: list[Expr] = []
        for back, (start, end), number in zip(
            [_NIL, *points], pairwise(points), numbers, strict=False
        ):
            if self.chance(cells):
                self.add_cell(heap, start, end, back, number)
                lengths.append("1")
            else:
                heap.atoms.append(self.call(start, end, back, number))
                lengths.append(number)
        return joined("+", lengths)

    def end(self) -> Expr:
        return self.random.choice(["d", "d", _NIL])

    def join(self, cells: float = 0.3) -> tuple[_Heap, _Heap]:
        left, right, end = _Heap(), _Heap(), self.end()
        total = self.chain(left, [*_CONSTANTS[: self.random.randint(1, 3)], end], _LENGTHS, cells)
        if self.arithmetic and self.chance(0.3):
            total = self.new(right, "Int")
            right.pure += [self.fact(_CONSTANTS, [total, "i"])] if self.chance(0.5) else []
        right.atoms.append(
            self.call("a", self.new(right) if self.chance(0.1) else end, _NIL, total)
        )
        if end != _NIL and self.chance(0.3):  # a cell at the far end keeps it out of the segments
            for heap in (left, right):
                self.add_cell(heap, end, _NIL, _NIL, "i")
        return left, right

    def fold(self) -> tuple[_Heap, _Heap]:
        return self.join(cells=0.8)

    def split(self) -> tuple[_Heap, _Heap]:
        left, right, end = _Heap(), _Heap(), self.end()
        total = self.chain(left, [*_CONSTANTS[: self.random.randint(1, 2)], end], _LENGTHS, 0.3)
        left.pure += [["distinct", "a", end]] if self.chance(0.5) else []
        points = ["a", *(self.new(right) for _ in range(self.random.randint(1, 2))), end]
        numbers = [self.new(right, "Int") if self.arithmetic else "" for _ in points[1:]]
        parts = self.chain(right, points, numbers, 0.4)
        right.pure += [["=", total, parts]] if self.arithmetic and self.chance(0.6) else []
        return left, right

    def blind(self) -> tuple[_Heap, _Heap]:
        return self.anything(_CONSTANTS[:3], _LENGTHS), self.anything(_CONSTANTS[:3], _LENGTHS)
