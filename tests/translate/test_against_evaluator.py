"""A small model satisfies a generated problem exactly when it refutes one of its sequents.

The problem is read by the evaluator. The sequents are read by the naive `Oracle` below, which
tries every split of the heap and leaves the variables to Z3.
"""

from itertools import combinations
from random import Random

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.terms.formulas import Equal, Junction, Linear
from slsolver.kernel.terms.heaps import ANY_HEAP, Cell, predicates_of
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.symbols import BOOL
from slsolver.kernel.translation import heaps, pure
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from slsolver.translate.problem import Translator

PRELUDE = """
(declare-sort L 0)
(declare-datatypes ((P 0) (D 0)) (((pair (key Int) (flag Bool))) ((leaf) (node (next L) (item P)))))
(declare-heap (L D))
(declare-const x L) (declare-const y L) (declare-const n Int) (declare-const b Bool)
(declare-const p P) (declare-const d D)
"""
SCOPE = {"L": ["x", "y"], "Int": ["n"], "Bool": ["b"], "P": ["p"], "D": ["d"]}
FORMS = {
    "L": ["(ite {Bool} {L} {L})", "(next (node {L} {P}))"],
    "Int": [
        *("(+ {Int} {Int})", "(- {Int} {Int} 1)", "(- {Int})", "(* 2 {Int})", "(abs {Int})"),
        *("(div {Int} 2)", "(div {Int} (- 2))", "(mod {Int} (- 3))", "(ite {Bool} {Int} {Int})"),
        *("(key {P})", "(f {Int} {Bool})"),
    ],
    "P": ["(pair {Int} {Bool})", "(ite {Bool} {P} {P})"],
    "D": ["(node {L} {P})", "(node {L} {P})", "(ite {Bool} {D} {D})"],
    "Bool": [
        *("(= {L} {L})", "(distinct {L} {L} {L})", "(= {D} {D})", "(distinct {P} {P})"),
        *("(< {Int} {Int})", "(>= {Int} {Int})", "(= {Int} {Int})", "(= (mod {Int} 2) 1)"),
        *("(not {Bool})", "(and {Bool} {Bool})", "(=> {Bool} {Bool})", "(xor {Bool} {Bool})"),
        *("(ite {Bool} {Bool} {Bool})", "(flag {P})", "((_ is node) {D})", "(g {L} {Int})"),
        *("exists Bool", "forall Bool", "let Bool"),
    ],
    "Heap": [
        *("(pto {L} {D})", "(pto {L} {D})", "(sep {Heap} {Heap})", "(sep {Heap} true)"),
        *("(and {Heap} {Bool})", "(or {Heap} {Heap})", "(or {Heap} {Bool})", "(r {L} {Int})"),
        *("(ite {Bool} {Heap} {Heap})", "exists Heap", "exists Heap", "let Heap"),
    ],
    "Top": [
        *("{Heap}", "(not {Heap})", "{Bool}", "(not {Top})", "(and {Top} {Top})"),
        *("(=> {Top} {Top})", "(= {Heap} {Heap})", "(distinct {Heap} {Bool})"),
    ],
}
LEAVES = {
    "L": ["(as nil L)"],
    "Int": ["0", "1"],
    "Bool": ["true"],
    "P": [],
    "D": ["leaf"],
    "Heap": ["emp", "(pto x d)", "(pto y leaf)"],
    "Top": ["emp"],
}


def generate(random, sort, depth, scope, banned=()):
    forms = [form for form in FORMS[sort] if not form.startswith(banned)]
    if depth <= 0 or (sort not in ("Heap", "Top") and random.random() < 0.45):
        return random.choice(LEAVES[sort] + 2 * scope.get(sort, []))
    form = random.choice(forms)

    def part(inner, inner_scope=scope):
        return generate(random, inner, depth - 1, inner_scope, banned)

    if form.startswith(("exists", "forall", "let")):
        binder, name = form.split()[0], f"v{depth}"
        kind = sort if binder == "let" else random.choice(["L", "Int", "Bool", "D"])
        body = part(sort, {**scope, kind: [name, name, *scope.get(kind, [])]})
        if binder == "let":
            join = random.choice(["or", "sep" if sort == "Heap" else "and"])
            return f"(let (({name} {part(sort)})) ({join} {name} {body} {name}))"
        return f"({binder} (({name} {kind})) {body})"

    class Parts(dict):
        def __missing__(self, inner):
            return part(inner)

    return form.format_map(Parts())


def script(random):
    def body(sort, banned, **params):
        scope = {kind: [*names, *params.get(kind, [])] for kind, names in SCOPE.items()}
        return generate(random, sort, 2, scope, banned)

    params = {"L": ["a", "a"], "Int": ["i", "i"]}
    return f"""{PRELUDE}
    (define-fun f ((i Int) (c Bool)) Int {body("Int", ("(f ", "(g "), Int=["i"], Bool=["c"])})
    (define-fun g ((a L) (i Int)) Bool {body("Bool", ("(g ",), **params)})
    (define-fun-rec r ((a L) (i Int)) Bool (or {body("Heap", ("(r ",), **params)}
      (exists ((u L) (q P)) (sep (pto a (node u q)) (r u {body("Int", (), **params)})))))
    (assert {generate(random, "Top", 4, SCOPE)}) (check-sat)"""


def small_model(random, problem):
    ((location, data),) = problem.heap.items()
    leaf = data.constructors[0]

    def value(sort):
        if sort is data and random.random() < 0.5:
            return leaf, ()
        if sort.constructors:
            built = sort.constructors[-1]
            return built, tuple(value(field) for _, field in built.fields)
        if sort is BOOL:
            return random.random() < 0.5
        return random.choice([0, 1, 1, 2, 2] if sort is location else [-3, -1, 0, 1, 2])

    values = {constant: value(constant.sort) for constant in problem.constants}
    contents = [(leaf, ()), values[problem.constants[-1]], value(data)]
    heap = {
        at: random.choice(contents) for at in random.sample([1, 2], random.choice([0, 1, 1, 2]))
    }
    return HeapModel({location.nil: 0, **values}, {location: heap})


def flatten(value):
    if isinstance(value, tuple):
        return [column for field in value[1] for column in flatten(field)]
    return [int(value)]


def row(value):
    tags = {"leaf": [0, 0, 0, 0], "node": [1]}
    return (tags.get(value[0].name, []) if isinstance(value, tuple) else []) + flatten(value)


class Oracle:
    def __init__(self, heap):
        self.heap = heap

    def formula(self, formula, env):
        if isinstance(formula, Equal):
            return (env[formula.left] == env[formula.right]) == formula.positive
        if isinstance(formula, Linear):
            total = z3.Sum([k * env[v] for v, k in formula.terms]) + formula.constant
            total = total % formula.modulus if formula.modulus else total
            return {"=": total == 0, "!=": total != 0, "<=": total <= 0}[formula.relation]
        if isinstance(formula, Junction):
            parts = [self.formula(part, env) for part in formula.parts]
            return z3.And(parts) if formula.is_and else z3.Or(parts)
        bound = {variable: z3.FreshInt() for variable in formula.bound}
        quantifier = z3.Exists if formula.is_exists else z3.ForAll
        return quantifier(list(bound.values()), self.formula(formula.body, env | bound))

    def symbolic_heap(self, heap, env, part, calls=()):
        bound = {variable: z3.FreshInt() for variable in heap.bound}
        shape = self.atoms(heap.atoms, env | bound, part, calls)
        if shape is False:
            return False
        body = z3.And([shape, *[self.formula(formula, env | bound) for formula in heap.pure]])
        return z3.Exists(list(bound.values()), body) if bound else body

    def atoms(self, atoms, env, part, calls):
        if not atoms:
            return not part
        choices = []
        for count in [1] if atoms[0].is_cell else range(len(part) + 1):
            for own in combinations(part, count):
                rest = self.atoms(atoms[1:], env, tuple(a for a in part if a not in own), calls)
                if rest is not False:
                    choices.append(z3.And(self.atom(atoms[0], env, own, calls), rest))
        return z3.Or(choices) if choices else False

    def atom(self, atom, env, part, calls):
        args = [env[arg] for arg in atom.args]
        if atom is ANY_HEAP:
            return True
        if atom.is_cell:
            content = self.heap[part[0]]
            if content[0] is not atom.symbol.constructor:
                return False
            return z3.And([a == v for a, v in zip(args, [*part, *flatten(content)], strict=True)])
        if (atom.symbol, part) in calls:  # every generated recursion takes a cell
            return False
        inner = {v: env[v] for v in env if v.is_nil} | dict(
            zip(atom.symbol.params, args, strict=True)
        )
        calls = (*calls, (atom.symbol, part))
        return z3.Or([self.symbolic_heap(case, inner, part, calls) for case in atom.symbol.cases])


def core_values(translation, model):
    values = {}
    for variable, value in model.values.items():
        values.update(zip(translation.encoded.get(variable, [variable]), row(value), strict=False))
    return values


def refutes(model, translation):
    (heap,) = model.heap.values()
    oracle, whole = Oracle(heap), tuple(heap)
    fixed = {variable: z3.IntVal(v) for variable, v in core_values(translation, model).items()}
    solver = z3.Then("simplify", "qe-light", "simplify", "smt").solver()
    solver.set("rlimit", 300_000)
    choices = []
    for sequent in translation.sequents:
        env = {variable: z3.FreshInt() for variable in sequent.free_variables()} | fixed
        right = z3.Or([oracle.symbolic_heap(each, env, whole) for each in sequent.right])
        choices.append(z3.And(oracle.symbolic_heap(sequent.left, env, whole), z3.Not(right)))
    return {"sat": True, "unsat": False}.get(str(solver.check(z3.Or(choices))))


def check_shape(sequent):
    bound = [variable for heap in sequent.right for variable in heap.bound]
    assert not sequent.left.bound
    assert len(set(bound)) == len(bound)
    assert sequent.free_variables().keys().isdisjoint(bound)
    heaps = [sequent.left, *sequent.right]
    for predicate in predicates_of(heaps):
        for case in predicate.cases:
            assert all(v.is_nil or v in predicate.params for v in case.free_variables())
        heaps += predicate.cases
    for atom in [atom for heap in heaps for atom in heap.atoms]:
        assert tuple(arg.sort for arg in atom.args) == atom.symbol.sorts


def compare(text, random, models):
    """The truth values on which the two readings were found to agree."""
    problem = parse_problem(text)
    try:
        translation = Translator().translate(problem)
    except OutsideFragment:
        return []
    for sequent in translation.sequents:
        check_shape(sequent)
    agreed = []
    for _ in range(models):
        model = small_model(random, problem)
        expected = satisfies(problem, model, PureSolver(), Budget())
        if expected is None or not (expected or translation.exact):
            continue
        found = refutes(model, translation)
        assert found in (expected, None), (text, model.values, model.heap)
        agreed += [] if found is None else [found]
    return agreed


def test_sequents_mean_what_the_assertions_mean(monkeypatch):
    agreed = []

    @settings(max_examples=100)
    @given(st.integers(0, 2**32), st.booleans())
    def run(seed, name_everything):
        with monkeypatch.context() as patch:
            if name_everything:
                patch.setattr(pure, "MAX_OPERAND", 2)
                patch.setattr(heaps, "MAX_SHARED", 1)
                patch.setattr(heaps, "MAX_PRODUCT", 1)
            random = Random(seed)
            agreed.extend(compare(script(random), random, 4))

    run()
    assert min(agreed.count(True), agreed.count(False)) > 60


@pytest.mark.parametrize(
    "formula",
    [
        "(< n (key p))",
        "(<= (- n 1 (- n)) (* (key p) 2))",
        "(= (div n 2) (key p))",
        "(= (div n (- 2)) (key p))",
        "(< (mod n (- 2)) (key p))",
        "(= (mod n 3) 2)",
        "(= (+ (div (- 3) 2) (mod (- 3) (- 2))) n)",
        "(= (abs n) (ite b 1 (key p)))",
        "(distinct x y (as nil L))",
        "(xor b (flag p))",
        "(= d (ite b leaf (node x p)))",
        "(forall ((c Bool)) (or (= (pair n c) p) (= (pair n (not c)) p)))",
        "(forall ((e D)) (or ((_ is node) e) (= e d)))",
        "(exists ((i Int)) (and (= (div i 2) n) (= (abs i) (key p))))",
        "(exists ((c Bool)) (and emp (distinct (pair n c) (pair n true) p)))",
        "(exists ((e D)) (and emp ((_ is leaf) e) (distinct e d)))",
        "(let ((f (exists ((u L) (e D)) (pto u e)))) (sep f f))",
        "(let ((f (sep (exists ((u L)) (pto u leaf))))) (sep f f))",
    ],
)
def test_each_construct_under_both_polarities(formula):
    for assertion in (formula, f"(not {formula})"):
        text = f"{PRELUDE} (assert {assertion}) (check-sat)"
        assert set(compare(text, Random(1), 50)) == {True, False}


@given(st.integers(0, 2**32))
def test_a_counter_model_is_decoded_to_the_model_it_encodes(seed):
    problem = parse_problem(PRELUDE + "(assert (and b (= (item d) p) (pto x d))) (check-sat)")
    translation = Translator().translate(problem)
    kinds = {
        atom.symbol.constructor: atom.symbol
        for sequent in translation.sequents
        for atom in sequent.left.atoms
        if isinstance(atom.symbol, Cell)
    }
    model = small_model(Random(seed), problem)
    (heap,) = model.heap.values()
    cells = [(kinds[content[0]], (at, *flatten(content))) for at, content in heap.items()]
    decoded = translation.model(core_values(translation, model), cells)
    assert (decoded.values, decoded.heap) == (model.values, model.heap)
