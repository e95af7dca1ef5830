"""Random entailments about what a list or a tree contains, in any of the theories."""

from collections.abc import Sequence
from itertools import count, pairwise
from random import Random

from scripts.fuzzing.theories import Theory
from slcomp_bench.checking.slips import perhaps_slipped
from slcomp_bench.smtlib.sexpr import Expr, Script, atoms, joined, parse, parse_term, substituted

_NIL, _EMP = ["as", "nil", "Loc"], ["_", "emp", "Loc", "Node"]
_LOCATIONS, _INTEGERS, _CONTENTS = ["a", "b", "c", "d"], ["i", "j", "k"], ["S", "T1", "U"]
_COMPARISONS = ("(= I J)", "(<= I J)", "(< I J)", "(= A B)")


def with_contents(theories: Sequence[Theory], random: Random) -> Script:
    script = _Generator(random.choice(theories), random).script()
    return perhaps_slipped(script, random)


class _Generator:
    """`seg(x, y, s)` holds the contents s. With no join, `seg(x, y, s, h)` has the rest as well."""

    def __init__(self, theory: Theory, random: Random) -> None:
        self.theory = theory
        self.random = random
        self.names = count()
        self.sort = parse_term(theory.sort)
        self.empty = parse_term(theory.empty)
        self.has_hole = not theory.join or random.random() < 0.2
        self.is_tree = bool(theory.join) and random.random() < 0.2

    def script(self) -> Script:
        random = self.random
        pattern = random.choice([self.pure, self.cells, self.join, self.join, self.consequence])
        left, right = (self.fold_tree if self.is_tree else pattern)()
        facts = [self.fact(1) for _ in range(random.choice([0, 0, 1, 2]))]
        axioms = random.sample(
            self.theory.axioms, min(len(self.theory.axioms), random.randrange(3))
        )
        assertions = [*map(parse_term, axioms), joined("and", [*facts, left]), ["not", right]]
        fields = [["next", "Loc"], ["data", "Int"], *[["other", "Loc"]] * self.is_tree]
        sorts = [("Loc", _LOCATIONS), ("Int", _INTEGERS), (self.sort, _CONTENTS)]
        mentioned = atoms(assertions)
        return [
            ["set-logic", "ALL"],
            ["declare-sort", "Loc", "0"],
            ["declare-datatype", "Node", [["node", *fields]]],
            ["declare-heap", ["Loc", "Node"]],
            *parse(self.theory.declarations),
            *([self.segment()] if "seg" in mentioned else []),
            *([self.tree("tree")] if self.is_tree else []),
            *([self.tree("other_tree")] if "other_tree" in mentioned else []),
            *(
                ["declare-const", it, sort]
                for sort, names in sorts
                for it in names
                if it in mentioned
            ),
            *(["assert", formula] for formula in assertions),
            ["check-sat"],
        ]

    def fill(self, template: str, depth: int = 0, **given: Expr) -> Expr:
        term = parse_term(template)
        makers = dict.fromkeys("ABC", self.contents) | dict.fromkeys("IJK", self.integer)
        makers |= dict.fromkeys("XY", self.location)
        made = {it: makers[it](depth) for it in atoms(term) if it in makers and it not in given}
        return substituted(term, made | given)

    def location(self, depth: int) -> Expr:
        return self.random.choice([*_LOCATIONS[:3], _NIL])

    def contents(self, depth: int) -> Expr:
        theory = self.theory
        if depth and self.random.random() < 0.6:
            templates = [theory.add, *filter(None, [theory.join]), *theory.contents]
            return self.fill(self.random.choice(templates), depth - 1)
        return self.random.choice([*_CONTENTS * 3, self.empty])

    def integer(self, depth: int) -> Expr:
        if depth and self.random.random() < 0.5:
            templates = [*self.theory.integers * 2, "(+ I 1)", "(- I J)"]
            return self.fill(self.random.choice(templates), depth - 1)
        return self.random.choice([*_INTEGERS * 2, "0", "1", "2"])

    def bound(self, contents: Expr, limit: Expr) -> Expr:
        """Every element is on one side of the limit."""
        name = f"e{next(self.names)}"
        member = self.fill(self.theory.member, I=name, A=contents)
        order = [self.random.choice(["<", "<=", ">="]), limit, name]
        return ["forall", [[name, "Int"]], ["=>", member, order]]

    def can_bound(self) -> bool:
        """Where membership is infinite, brute force could not evaluate a bound."""
        return bool(self.theory.member) and self.sort != "Int"

    def fact(self, depth: int) -> Expr:
        theory, random = self.theory, self.random
        if self.can_bound() and random.random() < 0.15:
            fact = self.bound(self.contents(depth), self.integer(0))
        else:
            templates = [*_COMPARISONS, *theory.facts * 2, *filter(None, [theory.member] * 2)]
            fact = self.fill(random.choice(templates), depth)
        return ["not", fact] if random.random() < 0.25 else fact

    def claim(self) -> Expr:
        if self.random.random() < 0.25:
            return self.fact(1)
        return self.fill(self.random.choice(self.theory.laws), self.random.randrange(2))

    def guards(self, rest: Expr) -> list[Expr]:
        """What a case may demand of its cell's datum `v`, and of the contents after it."""
        choices: list[list[Expr]] = [[], [], [[">=", "v", "0"]]]
        if self.theory.member:
            member = self.fill(self.theory.member, I="v", A=rest)
            choices += [[["not", member]], [self.bound(rest, "v") if self.can_bound() else member]]
        return self.random.choice(choices)

    def segment(self) -> Expr:
        hole = ["h0"] if self.has_hole else []
        params = [["x", "Loc"], ["y", "Loc"], *([it, self.sort] for it in ["s0", *hole])]
        base = ["and", ["=", "x", "y"], ["=", "s0", *(hole or [self.empty])], _EMP]
        pure = [["=", "s0", self.fill(self.theory.add, I="v", X="x", A="s1")], *self.guards("s1")]
        pure += [["distinct", "x", "y"]] if self.random.random() < 0.3 else []
        heap = ["sep", ["pto", "x", ["node", "u", "v"]], ["seg", "u", "y", "s1", *hole]]
        step = ["exists", [["u", "Loc"], ["v", "Int"], ["s1", self.sort]], ["and", *pure, heap]]
        return ["define-fun-rec", "seg", params, "Bool", ["or", base, step]]

    def tree(self, name: str) -> Expr:
        base = ["and", ["=", "x", _NIL], ["=", "s0", self.empty], _EMP]
        pure = [["=", "s0", self.tree_contents("x", "v", "s1", "s2")], *self.guards("s2")]
        heap = ["sep", ["pto", "x", ["node", "u", "v", "w"]], [name, "u", "s1"], [name, "w", "s2"]]
        bound = [["u", "Loc"], ["w", "Loc"], ["v", "Int"], ["s1", self.sort], ["s2", self.sort]]
        step = ["exists", bound, ["and", *pure, heap]]
        return [
            "define-fun-rec",
            name,
            [["x", "Loc"], ["s0", self.sort]],
            "Bool",
            ["or", base, step],
        ]

    def tree_contents(self, root: Expr, datum: Expr, first: Expr, second: Expr) -> Expr:
        if self.random.random() < 0.15:
            first, second = second, first
        rest = self.fill(self.theory.add, I=datum, X=root, A=second)
        return self.fill(self.theory.join, A=first, B=rest)

    def pure(self) -> tuple[Expr, Expr]:
        return self.fact(1), self.claim()

    def cells(self) -> tuple[Expr, Expr]:
        left, right = (["pto", "a", ["node", "b", self.integer(2)]] for _ in range(2))
        return left, self.random.choice([right, ["and", self.claim(), left]])

    def chain(self) -> tuple[list[Expr], Expr, list[Expr]]:
        """Cells and segments from a, and the arguments of one segment that has the same heap."""
        points = [*_LOCATIONS[: self.random.randint(1, 3)], self.random.choice(["d", _NIL])]
        hole = self.random.choice([self.empty, "S"]) if self.has_hole else self.empty
        links, total = [], hole
        for (start, end), datum, name in zip(
            list(pairwise(points))[::-1], _INTEGERS, _CONTENTS[::-1], strict=False
        ):
            if self.random.random() < 0.4:
                links.append(["pto", start, ["node", end, datum]])
                total = self.fill(self.theory.add, I=datum, X=start, A=total)
            elif self.has_hole:
                links.append(["seg", start, end, name, total])
                total = name
            else:
                links.append(["seg", start, end, name])
                total = (
                    name if total == self.empty else self.fill(self.theory.join, A=name, B=total)
                )
        return links[::-1], total, [points[-1], total, *[hole] * self.has_hole]

    def join(self) -> tuple[Expr, Expr]:
        links, total, (end, _, *hole) = self.chain()
        chains, whole = joined("sep", links), ["seg", "a", end, total, *hole]
        if self.random.random() < 0.2:
            claim = substituted(self.claim(), {"S": "whole"})
            whole = [
                "exists",
                [["whole", self.sort]],
                ["and", claim, ["seg", "a", end, "whole", *hole]],
            ]
        return (whole, chains) if self.random.random() < 0.15 else (chains, whole)

    def consequence(self) -> tuple[Expr, Expr]:
        links, total, _ = self.chain()
        heap = joined("sep", links)
        return heap, [
            "and",
            substituted(self.claim(), {"S": total}),
            self.random.choice([heap, "true"]),
        ]

    def fold_tree(self) -> tuple[Expr, Expr]:
        if self.random.random() < 0.3:
            return ["tree", "a", "S"], ["other_tree", "a", "S"]
        parts = ["pto", "a", ["node", "b", "i", "c"]], ["tree", "b", "S"], ["tree", "c", "U"]
        return ["sep", *parts], ["tree", "a", self.tree_contents("a", "i", "S", "U")]
