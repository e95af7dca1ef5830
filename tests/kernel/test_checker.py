"""The checker's own answers to pure questions, with instances and without."""

import pytest

from slsolver.kernel.pure import checker as module
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, numeral, relation
from slsolver.kernel.terms.formulas import FALSE, Constraint, Owner, conjunction
from slsolver.kernel.terms.symbols import BOOL, INT, SET, Sort, Var, applied
from slsolver.pure.instances import instances_for
from slsolver.pure.justification import Justifier
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from slsolver.translate.problem import Translator
from tests.support.notation import LOC, VARIABLES, formula
from tests.support.random_expressions import SORTS, Generator, World, call

PRELUDE = """(declare-sort U 0) (declare-sort L 0) (declare-heap (L L))
(declare-const u U) (declare-const x L) (declare-const A (Set Int)) (declare-const B (Set Int))
(declare-const n Int) (declare-const m Int) (declare-const p Bool)
(declare-fun f (Int) Int) (declare-fun g (Bool) Int) (declare-fun h (L) Int)"""
CHECKERS = {}


def checker(backend="z3"):
    """One for all tests, since Z3 takes longer to open than to answer."""
    return CHECKERS.setdefault(backend, Checker(backend))


def read(*assertions):
    problem = parse_problem(
        f"{PRELUDE} {' '.join(f'(assert {a})' for a in assertions)} (check-sat)"
    )
    vocabulary = Translator().translate(problem).vocabulary
    return problem, [Constraint(vocabulary.expression(a), True) for a in problem.assertions]


@pytest.mark.parametrize("backend", ["z3", "cvc5"])
@pytest.mark.parametrize(
    ("assertion", "is_refuted"),
    [
        ("(distinct (- n m 1) (+ n (- m) (- 1)))", True),
        ("(distinct (- n m) (- m n))", False),
        ("(or (< (abs n) 0) (< (abs n) n) (> (abs (- 2)) 2))", True),
        ("(> (abs n) n)", False),
        ("(or (distinct (div (- 7) 2) (- 4)) (distinct (mod (- 7) 2) 1) (>= (mod n 3) 3))", True),
        ("(and (= (div n 0) 5) (= (mod n 0) (- 1)) (= (div 1 m) 9))", False),
        ("(< (* n n) 0)", True),
        ("(and (= n m) (distinct (f n) (f m)))", True),
        ("(distinct (g p) (g (not p)))", False),
        ("(distinct (g p) (g true) (g false))", True),
        ("(distinct (ite p 1 2) (ite (not p) 2 1))", True),
        ("(and (set.member n A) (not (set.member n B)))", False),
        ("(forall ((i Int)) (< i (f n)))", True),
        ("(exists ((i Int)) (< n i n))", True),
        ("(exists ((i Int)) (< n i m))", False),
        ("(forall ((y L)) (= x y))", True),
        ("(forall ((v U)) (= u v))", False),  # it may have one element
        ("(forall ((v U) (i Int)) (or (= u v) (< i i)))", False),
        ("(forall ((q Bool)) (or (= q p) (= q (not p))))", False),
        ("(forall ((i Int)) (< (f i) (f n)))", False),  # until an instance is named
        ("(and (= n m) (forall ((i Int)) (< (f i) n)) (not (forall ((j Int)) (< (f j) m))))", True),
        ("(and (forall ((i Int)) (< (f i) n)) (not (forall ((j Int)) (< (f j) m))))", False),
        ("(and (forall ((i Int)) (< (f i) n)) (exists ((j Int)) (< (f j) n)))", False),
        ("(and (forall ((i Int)) (not (< (f i) n))) (exists ((j Int)) (< (f j) n)))", True),
        (
            """(and (forall ((i Int) (j Int)) (< (f i) j))
                    (not (forall ((i Int) (j Int)) (< (f j) i))))""",
            False,
        ),
        (
            """(and (forall ((i Int)) (exists ((j Int)) (< (f i) j)))
                    (not (forall ((i Int)) (exists ((j Int)) (< (f j) j)))))""",
            False,
        ),
        (
            """(and (forall ((v U) (i Int)) (< 0 (f i)))
                    (not (forall ((v Int) (i Int)) (< 0 (f i)))))""",
            False,
        ),
    ],
)
def test_without_instances(backend, assertion, is_refuted):
    problem, formulas = read(assertion)
    assert Checker(backend, problem.heap).context(formulas).refuted() is is_refuted


def test_owners():
    x, y = VARIABLES["x"], VARIABLES["y"]
    assert checker().context([Owner(x, 2), Owner(y, 4)]).implies(formula("x!=y, x!=nil"))
    assert not checker().context([Owner(x, 6), Owner(y, ~2)]).implies(formula("x!=y"))
    assert not checker().context([Owner(x, ~2)]).implies(formula("x!=nil"))
    assert checker().context([Owner(LOC.nil, ~1)]).refuted()


def test_what_is_assumed_needs_no_back_end():
    facts = Checker("none").context([formula("x=y"), formula("n<=m")])
    assert facts.implies(conjunction([formula("n<=m"), formula("x=y")]))
    assert facts.assume([FALSE]).refuted()
    assert not checker().context([formula("x=y")]).implies(formula("x=y, n<=m"))


def test_an_instance_serves_only_the_step_that_names_it():
    problem, [every] = read("(forall ((i Int)) (< (f i) (f n)))")
    n = problem.constants[4]
    for name, args in (("instance", (every.expression, n)), ("matching", (every.expression,))):
        assert checker().given([(name, args)]).context([every]).refuted()
    assert not checker().context([every]).refuted()
    with pytest.raises(Rejected, match="no instance of the axiom instance"):
        checker().given([("instance", (n, n))])


def test_the_back_end_matches_no_quantifier_over_a_sort_that_may_be_finite():
    problem, [every] = read("(forall ((v U) (i Int)) (and (= u v) (< 0 (f i))))")
    instances = [("matching", (every.expression,))]
    assert not Checker("z3", problem.heap).given(instances).context([every]).refuted()


def test_elements_differ_only_in_an_infinite_sort():
    sort = Sort("U")
    same = Constraint(relation("=", *[Apply("value", (), sort, k) for k in (0, 1)]), True)
    assert checker().context([same]).refuted()
    assert not Checker("z3", ()).context([same]).refuted()


def test_a_definition_counts_only_if_the_question_has_the_function():
    k = Var("k", INT)
    absurd = ClosedFunction("absurd", (k,), INT)
    absurd.body = Apply("+", (call(absurd, k), numeral(1)), INT)
    given = checker().given([("definition", (call(absurd, k),))])
    assert not given.context([formula("n<=m")]).refuted()
    assert given.context([Constraint(relation("<=", call(absurd, k), k), True)]).refuted()


def test_a_listed_refutation_is_checked_and_serves_up_to_renaming():
    def query(is_member):
        e, s = Var("e", INT), Var("s", applied(SET, INT))
        empty = Apply("set.empty", (), s.sort)
        atom = relation("set.member", e, empty if is_member else s)
        return (Constraint(atom, True),), [("member-empty", (e, s))]

    knowing = checker().knowing(dict([query(True), query(False)]))
    assert knowing.context(query(True)[0]).refuted()
    assert not knowing.context(query(False)[0]).refuted()
    assert not checker().context(query(True)[0]).refuted()


def test_a_query_that_is_given_up_refutes_nothing(monkeypatch):
    _, formulas = read("(< 1 n m (f n))", "(= (* (f n) (f n) (f n)) (+ (* n n n) (* m m m)))")
    monkeypatch.setattr(module, "STEPS_IF_INCOMPLETE", 1)
    fresh = Checker()
    assert not fresh.context(formulas).refuted()
    assert fresh.gave_up == [tuple(formulas)]


@pytest.mark.parametrize("theory", SORTS)
def test_no_instances_refute_what_is_true_somewhere(theory):
    for seed in range(6):
        generator, world = Generator(theory, seed), World(seed)
        stack, terms = generator.stack(), [generator.term(BOOL, 3) for _ in range(2)]
        formulas = [Constraint(term, bool(world.value(term, stack))) for term in terms]
        instances = instances_for(formulas, PureSolver(), is_thorough=True)
        assert not checker().given(instances).context(formulas).refuted(), (formulas, stack)


@pytest.mark.parametrize("theory", SORTS)
def test_instances_are_found_for_what_the_rewriter_shows(theory):
    for seed in range(8):
        term = Generator(theory, seed).term(BOOL, 3)
        normal = Rewriter(lambda: None).instance(term, {})
        if normal.op in ("true", "false"):
            wrong, instances = [Constraint(term, normal.op == "false")], []
            Justifier(PureSolver()).given(instances).context(wrong).refuted()
            assert checker().given(instances).context(wrong).refuted(), term


@pytest.mark.parametrize("bound", ["(v U) (w U)", "(v U) (w U) (i Int)"])
def test_matching_opens_no_quantifier_over_a_sort_that_may_be_finite(bound):
    problem, [fact] = read(f"(forall ({bound}) (= v w))")
    opened = Checker("z3", problem.heap).given([("matching", (fact.expression,))])
    assert not opened.context([fact]).refuted()
    opened = Checker("z3", None).given([("matching", (fact.expression,))])
    assert opened.context([fact]).refuted()
