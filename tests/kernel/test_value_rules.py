"""`Destruct`, `Specialise` and the traces of values: what they prove, and ways of cheating."""

import pytest

import slsolver
from slsolver.kernel.check import check_proof
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import Axiom, Case, premises_of
from slsolver.kernel.terms.expressions import Apply, numeral, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Sort, Var
from slsolver.kernel.value_rules import Destruct, Specialise, about_values
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator

DEFINITIONS = """
(declare-datatype Row ((end) (more (first Int) (rest Row))))
(define-fun-rec glue ((a Row) (b Row)) Row (ite (= a end) b (more (first a) (glue (rest a) b))))
(define-fun-rec flat ((n Int)) Row (ite (<= n 0) end (flat (- n 1))))
(declare-const a Row) (declare-const n Int)
"""


def denial(claim):
    """A node that says the claim, and the claim's one variable."""
    problem = slsolver.parse(f"{DEFINITIONS} (assert (not {claim})) (check-sat)")
    [sequent] = Translator().translate(problem).sequents
    [variable] = sequent.free_variables()
    return Node(sequent), variable


def apply(node, step, cited=None):
    """The premises but for the cited one, each taken for an axiom until it has another step."""
    node.step, lemma = step, cited and cited.sequent
    sequents = premises_of(Conclusion(node.sequent, {}, PureSolver()), step, lemma)
    new = [Node(sequent) for sequent, _ in sequents[bool(cited) :]]
    node.premises = (cited, *new) if cited else tuple(new)
    for each in new:
        each.step = Axiom()
    return new


def check(root):
    check_proof(Proof((root,), {}), (root.sequent,), PureSolver())


def by_cases(root, row):
    tail = row.fresh()
    return apply(root, Destruct(row, ((), (Var("h", INT), tail))))[1], tail


def plus(term, number):
    return Apply("+", (term, numeral(number)), INT)


def test_a_goal_is_a_hypothesis_for_a_field():
    root, row = denial("(= (glue a end) a)")
    longer, tail = by_cases(root, row)
    apply(longer, Specialise({row: tail}, ()), root)
    check(root)


@pytest.mark.parametrize("is_rebuilt", [False, True])
def test_a_goal_is_no_hypothesis_for_the_same_value(is_rebuilt):
    root, row = denial("(= (glue a end) end)")
    node, value = root, row
    if is_rebuilt:
        node, _ = by_cases(root, row)
        value = Apply("construct", root.step.fresh[1], row.sort, row.sort.constructors[1])
    apply(node, Specialise({row: value}, ()), root)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def above_zero(claim):
    root, n = denial(claim)
    return root, n, apply(root, Case(Constraint(relation("<=", numeral(1), n), True)))[0]


def test_a_goal_is_a_hypothesis_where_a_measure_falls():
    root, n, positive = above_zero("(= (flat n) end)")
    apply(positive, Specialise({n: plus(n, -1)}, (n,)), root)
    check(root)
    apply(positive, Specialise({n: plus(n, -1)}, ()), root)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_a_measure_falls_and_is_not_negative():
    root, n, positive = above_zero("(= (flat n) end)")
    for value, measure in [(plus(n, 1), n), (n, n), (plus(n, -1), plus(n, -100))]:
        with pytest.raises(Rejected):
            apply(positive, Specialise({n: value}, (measure,)), root)


def test_a_measure_may_not_be_raised_again():
    root, n, positive = above_zero("(= (flat n) end)")
    copy = Node(root.sequent)
    apply(positive, Specialise({n: plus(n, -1)}, (n,)), copy)
    apply(copy, Specialise({n: n}, ()), root)
    check(root)
    [rest] = apply(copy, Specialise({n: plus(n, 1)}, ()), root)
    apply(rest, Specialise({n: n}, ()), root)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_the_cases_are_all_there_and_their_fields_are_new():
    root, row = denial("(= (glue a end) a)")
    head, tail = Var("h", INT), row.fresh()
    for fields in [((),), ((), (head, row)), ((), (tail, head)), ((), (head,)), ((head,), ())]:
        with pytest.raises(Rejected):
            apply(root, Destruct(row, fields))
    with pytest.raises(Rejected, match="not every case"):
        apply(root, Destruct(head, ()))


def test_only_a_goal_about_values_is_taken_apart_or_cited():
    root, row = denial("(= (glue a end) a)")
    left = root.sequent.left
    for sequent in (Sequent(SymbolicHeap((), left.pure), ()), Sequent(left, (left,))):
        with pytest.raises(Rejected, match="more than values"):
            by_cases(Node(sequent), row)
        with pytest.raises(Rejected, match="more than values"):
            apply(root, Specialise({}, ()), Node(sequent))


def test_values_are_well_sorted_and_leave_nil_alone():
    root, row = denial("(= (glue a end) a)")
    for value in (numeral(1), Apply("construct", (row,), row.sort, row.sort.constructors[1])):
        with pytest.raises(Rejected, match="ill sorted"):
            apply(root, Specialise({row: value}, ()), root)
    with pytest.raises(Rejected, match="ill sorted"):
        apply(root, Specialise({}, (row,)), root)
    x = Var("x", Sort("Loc"))
    lemma = Node(about_values([relation("=", x, x.sort.nil)]))
    with pytest.raises(Rejected, match="nil is replaced"):
        apply(root, Specialise({x.sort.nil: x}, ()), lemma)
