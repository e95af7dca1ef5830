"""Predicates that count to 2^n on the empty heap."""

from itertools import product
from random import Random

import pytest

from slsolver.kernel.evaluate import Evaluator
from slsolver.kernel.evaluator import counters
from slsolver.kernel.evaluator.counters import ALWAYS, NEVER, Diagrams, Relations
from slsolver.kernel.hints import Hints
from slsolver.kernel.terms.formulas import equal, holds
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Sort, Var
from slsolver.logic.budget import Budget
from slsolver.models.counters import without_counters
from slsolver.models.relations import as_functions
from slsolver.pure.solver import PureSolver
from slsolver.syntax.infix import parse_entailment
from slsolver.syntax.smtlib import parse_problem
from slsolver.translate.problem import Translator
from tests.support.heaps import evaluate, model_of

LOCATION_BITS = ("{} = nil", "{} != nil", "data cell { cell next; };")
INTEGER_BITS = ("{} = 0", "{} = 1", "")


def countdown(width, seed, bits=LOCATION_BITS, phases=1, stride_bit=0):
    """`run0(b)`: subtracting 2^stride_bit, again and again, takes the number b to zero.

    Parameters and operands are shuffled. The phases are predicates that call each other in turn.
    """
    random, (clear, is_set, data) = Random(seed), bits
    order = random.sample(range(width), width)

    def word(name):
        return ", ".join(f"{name}{index}" for index in order)

    def row(*values):
        parts = zip(values, ("digit", "borrow", "result", "more"), strict=True)
        return " & ".join((is_set if value else clear).format(name) for value, name in parts)

    table = [row(d, b, d ^ b, b > d) for d, b in product((0, 1), repeat=2)]
    text = data + "pred borrows(digit, borrow, result, more) := " + r" \/ ".join(table) + ";"
    for phase in range(phases):
        atoms = [f"borrows(a{i}, c{i}, b{i}, c{i + 1})" for i in range(stride_bit, width)]
        atoms.append(f"run{(phase + 1) % phases}({word('b')})")
        random.shuffle(atoms)
        pure = [is_set.format(f"c{stride_bit}"), clear.format(f"c{width}")]
        pure += [f"a{i} = b{i}" for i in range(stride_bit)]
        carries = ", ".join(f"c{i}" for i in range(stride_bit, width + 1))
        step = f"(exists {word('b')}, {carries}. {' * '.join(atoms)} & {' & '.join(pure)})"
        zero = " & ".join(clear.format(f"a{i}") for i in range(width))
        text += f"pred run{phase}({word('a')}) := {zero} \\/ {step};"
    full = " & ".join(is_set.format(f"x{i}") for i in range(width))
    return text, f"run0({word('x')})", full


def solve(problem):
    translation = Translator().translate(problem)
    reduced = without_counters(translation.sequents[0], Budget(20_000))
    if reduced is None:
        return None
    cells = [atom for atom in reduced.left.atoms if atom.is_cell]
    values = PureSolver().context(reduced.left.pure).model()
    rows = [(atom.symbol, tuple(values[arg] for arg in atom.args)) for atom in cells]
    return translation.model(values, rows)


@pytest.mark.parametrize(
    ("width", "seed", "options"),
    [(1, 0, {}), (20, 1, {}), (20, 2, {}), (24, 3, {"bits": INTEGER_BITS}), (14, 4, {"phases": 3})],
)
def test_a_counter_is_found_and_checked_in_few_steps(width, seed, options):
    definitions, call, full = countdown(width, seed, **options)
    problem = parse_entailment(f"{call} & {full} |- false", definitions)
    assert evaluate(problem, solve(problem), steps=20_000) is True


def test_a_counter_beside_cells_at_its_arguments():
    definitions, call, full = countdown(12, 0)
    left = f"x0->cell{{x1}} * x1->cell{{nil}} * {call} & {full}"
    problem = parse_entailment(f"{left} |- false", definitions)
    model = solve(problem)
    assert evaluate(problem, model) is True
    next(iter(model.heap.values())).popitem()
    assert evaluate(problem, model) is not True


def test_a_value_that_the_counter_skips_is_neither_found_nor_accepted():
    definitions, call, full = countdown(3, 0, stride_bit=1)
    problem = parse_entailment(f"{call} & {full} |- false", definitions)
    assert solve(problem) is None
    problem = parse_entailment(f"{call} |- false", definitions)
    assert evaluate(problem, model_of(problem, {}, x0=0, x1=1, x2=1)) is True
    assert evaluate(problem, model_of(problem, {}, x0=1, x1=1, x2=1)) is False


def test_a_predicate_that_allocates_is_no_counter():
    problem = parse_entailment(r"pred l(a) := a = nil \/ (exists b. a->c{b} * l(b)); l(x) |- false")
    assert solve(problem) is None


def random_predicates(random, sort):
    predicates = [Predicate(name, (Var("a", sort), Var("b", sort))) for name in "PQR"]
    for predicate in predicates:
        cases = []
        for calls in (0, 1, random.randint(1, 2)):
            local = Var("u", sort)
            names = [*predicate.params, local, sort.nil]
            atoms = [
                Atom(random.choice(predicates), tuple(random.choices(names, k=2)))
                for _ in range(calls)
            ]
            pure = [
                equal(*random.sample(names, 2), random.random() < 0.6) for _ in range(3 - calls)
            ]
            cases.append(SymbolicHeap(tuple(atoms), tuple(pure), (local,)))
        predicate.cases = tuple(cases)
    return predicates


def listed_fixed_point(predicates, sort, domain):
    found, size = set(), None
    while size != len(found):
        size = len(found)
        for predicate, values in product(predicates, product(domain, repeat=3)):
            for case in predicate.cases:
                stack = dict(zip((*predicate.params, *case.bound), values, strict=True))
                stack[sort.nil] = 0
                calls = {(atom.symbol, *map(stack.get, atom.args)) for atom in case.atoms}
                if calls <= found and all(holds(formula, stack) for formula in case.pure):
                    found.add((predicate, *values[:2]))
    return found


class Fixed(Hints):
    def __init__(self, values):
        self.values = values

    def domain(self, asker, sort, arguments):
        return self.values


@pytest.mark.parametrize("domain", [(0, 1), (5, 0, 2), (0, 3, 3, 4)])
def test_the_symbolic_fixed_point_is_the_listed_one(domain):
    sort = Sort("L")
    for seed in range(30):
        predicates = random_predicates(Random(seed), sort)
        evaluator = Evaluator(Problem({}, (), ()), HeapModel({}, {}), PureSolver(), Fixed(domain))
        found = set()
        for predicate, twin in as_functions(predicates, {sort.nil: 0}).items():
            relations, pairs = Relations(evaluator, twin, []), product([*domain, 9], repeat=2)
            found |= {(predicate, *args) for args in pairs if relations.contains(twin, args)}
        assert found == listed_fixed_point(predicates, sort, domain)


COUNTERS = """(declare-heap (Int Int)) (declare-fun g (Int) Bool)
(define-fun-rec third ((p Bool)) Bool (exists ((q Bool) (r Bool))
  (or (and sep.emp (distinct q r p)) (and (distinct q p) (third q)))))
(define-fun-rec climbs ((k Int)) Bool (or (and sep.emp (= k 3)) (and (< k 3) (climbs (+ k 1)))))
(define-fun-rec open ((k Int)) Bool (and sep.emp (or (= (div k 0) 1) (g k) (open k))))
(define-fun-rec maybe ((k Int)) Bool (or sep.emp (sep (pto k k) (maybe k))))"""


@pytest.mark.parametrize(
    ("formula", "domain", "expected"),
    [
        ("(third true)", [False, True, 2], None),
        ("(third true)", [], None),
        ("(climbs 1)", [1, 2, 3], True),
        ("(climbs 1)", [1, 3], True),
        ("(climbs 4)", [3, 4], False),
        ("(climbs 5)", [3, 4], False),
        ("(climbs 4)", [0, 4, 4, 3], False),
        ("(open 1)", [1], None),
        ("(not (sep (maybe 1) (not sep.emp)))", [1], True),
    ],
)
def test_a_domain_changes_no_verdict(formula, domain, expected, monkeypatch):
    monkeypatch.setattr("slsolver.kernel.evaluator.search.LOOPING_ROUNDS", 1)
    problem = parse_problem(f"{COUNTERS} (assert {formula}) (check-sat)")
    assert evaluate(problem, model_of(problem, {}), hints=Fixed(domain)) is expected


def test_a_predicate_that_may_take_a_cell_is_no_counter():
    problem = parse_problem(f"{COUNTERS} (assert (maybe 1)) (check-sat)")
    assert evaluate(problem, model_of(problem, {1: 1})) is True


def test_equal_functions_are_one_diagram():
    bdd = Diagrams(Budget())
    a, b, c = map(bdd.bit, range(3))

    def both(f, g):
        return bdd.choose(f, g, NEVER)

    assert both(a, bdd.either(b, c)) == bdd.either(both(c, a), both(a, b))
    assert bdd.join(bdd.either(a, b), bdd.choose(b, NEVER, c), {1}, {}) == both(a, c)
    assert bdd.substitute(bdd.choose(a, b, c), {0: c, 2: a, 1: ALWAYS}, {}) == bdd.either(a, c)


def test_diagrams_are_paid_for_and_limited(monkeypatch):
    monkeypatch.setattr(counters, "MAX_OPERATIONS", 40)
    diagrams = Diagrams(budget := Budget())
    assert [diagrams.bit(level) for level in range(40)] == list(range(2, 42))
    assert budget.spent == 40 // counters.OPERATIONS_PER_STEP
    with pytest.raises(counters.TooLarge):
        diagrams.bit(0)


def test_a_counter_that_is_too_large_is_unfolded(monkeypatch):
    monkeypatch.setattr(counters, "MAX_OPERATIONS", 1)
    problem = parse_problem(f"{COUNTERS} (assert (and (climbs 2) (not (climbs 4)))) (check-sat)")
    assert evaluate(problem, model_of(problem, {})) is True
