"""Small facts about sorts, terms and assertions, on which the rules rely."""

import pytest

from slsolver.kernel.pure.lowering import MATCHING, Lowering
from slsolver.kernel.reader import read_problem
from slsolver.kernel.rules import Choose
from slsolver.kernel.terms import assertions
from slsolver.kernel.terms.expressions import Apply, numeral, relation, substitute
from slsolver.kernel.terms.formulas import TRUE, Junction, Quantified, equal
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell
from slsolver.kernel.terms.model import array, samples
from slsolver.kernel.terms.symbols import ARRAY, BOOL, INT, Sort, Var, applied, is_infinite
from slsolver.kernel.terms.walks import signed_calls

LOC = Sort("Loc")
x, y, z = (Var(name, LOC) for name in "xyz")
CELL = Cell("cell", (LOC, LOC), None)
SORTS = """(declare-sort U 0) (declare-datatype Two ((one) (other (flag Bool))))
(declare-datatype Nat ((zero) (next (before Nat))))"""


def cell(address, content):
    return assertions.of_atom(Atom(CELL, (address, content)))


@pytest.mark.parametrize(
    ("sort", "expected"),
    [
        *[(sort, True) for sort in ("Nat", "(Set Int)", "(Array Bool Nat)", "(Seq Bool)")],
        *[(sort, False) for sort in ("Two", "(Set Two)", "(Array Two Bool)", "U", "(Set U)")],
    ],
)
def test_which_sorts_are_sure_to_be_infinite(sort, expected):
    [constant] = read_problem(f"{SORTS} (declare-const c {sort}) (check-sat)").constants
    assert is_infinite(constant.sort, ()) is expected


def test_the_elements_of_a_declared_sort_are_numbers_whatever_its_parameters():
    assert samples(Sort("Key", params=(BOOL,)), 3) == [0, 1, 2]


def test_an_array_over_a_declared_sort_keeps_its_default():
    table = array({0: 5, 1: 5}, 7, applied(ARRAY, LOC, INT))
    assert (table[0], table[2]) == (5, 7)


@pytest.mark.parametrize(("others", "need"), [((), MATCHING), ((x,), None)])
def test_the_back_end_matches_only_quantifiers_over_infinite_sorts(others, need):
    n = Var("n", INT)
    body = relation("=", Apply("*", (n, n), INT), n)
    lowering = Lowering(None, lambda term: term.sort is INT)
    assert lowering.need(Apply("forall", (body,), BOOL, (n, *others)), is_open=True) == need


def test_substitution_under_a_binder_leaves_the_other_free_variables():
    i, m, n = (Var(name, INT) for name in "imn")
    whole = Apply("forall", (relation("distinct", i, m, n),), BOOL, (i,))
    assert substitute(whole, {m: numeral(1)}).variables == (n,)


def test_a_call_is_positive_only_if_each_occurrence_is():
    script = "(declare-fun p (Int) Bool) (assert (and (not (p 0)) (and (and (p 1))))) (check-sat)"
    assert list(signed_calls(read_problem(script).assertions).values()) == [False]


def test_a_binder_takes_each_conjunct_that_has_its_variable():
    bound = assertions.exists([z], assertions.all_of([cell(x, z), cell(x, y)]))
    assert set(bound.variables) == {x, y}


def test_an_equation_in_an_antecedent_does_not_split_the_wand_into_cases():
    antecedent = assertions.all_of([assertions.pure(equal(z, y)), cell(x, z)])
    bound = assertions.exists([z], assertions.wand(antecedent, cell(z, x)))
    assert "wand" in [part.op for part in assertions.descendants([bound])]


def test_formulas_and_atoms_differ_from_things_of_other_kinds():
    assert TRUE != ANY_HEAP != TRUE


def test_a_deep_formula_is_printed_in_short():
    deep = Junction(True, ())
    for _ in range(50_000):
        deep = Quantified(True, (), deep)
    assert repr(deep).startswith("(exists []. (exists []. ")
    assert len(repr(deep)) < 30_000


@pytest.mark.parametrize(("values", "named"), [((), {}), ((1, 2), {}), ((1,), {"disjunct": 2})])
def test_a_step_takes_each_of_its_arguments_once(values, named):
    with pytest.raises(TypeError, match="Choose takes disjunct"):
        Choose(*values, **named)


def test_a_size_may_be_larger_than_any_float():
    shared = assertions.of_atom(Atom(CELL, (x, y)))
    for _ in range(1030):
        optional = assertions.any_of([shared, assertions.EMP])
        shared = assertions.sep([optional, optional])
    assert shared.most == 2**1030
    unbounded = assertions.negate(assertions.EMP)
    assert assertions.sep([shared, unbounded]).most == assertions.MANY
