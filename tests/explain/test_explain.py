import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from slsolver.explain import graph, models
from slsolver.explain.graph import to_dot
from slsolver.explain.notation import Notation, UserNames
from slsolver.explain.text import explain
from slsolver.kernel import rules
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.terms.formulas import TRUE
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.model import HeapModel
from slsolver.runtime.outcome import Outcome
from slsolver.syntax import infix, smtlib
from slsolver.translate.problem import Translator
from tests.support.written_proof import TEXT, written_outcome

PROBLEM = infix.parse_problem(TEXT)
AWKWARD = '"]; a -> b; <i>&lt;\x1b\n'


def sequent_of(problem):
    return Translator().translate(problem).sequents[0]


def test_a_proof_is_a_tree_with_its_induction_link_marked():
    assert explain(PROBLEM, written_outcome(PROBLEM)).split("\n\n")[1:] == [
        """Goal 1: chain(x, size) |- list(x)
  by induction on chain(x, size)
├─ emp & x = nil & size = 0 |- list(x)
│    unfold list(x) by case 1
│  emp & x = nil & size = 0 |- emp & x = nil
│    by pure reasoning
└─ x->node{u} * chain(u, n) & size = n + 1 |- list(x)
     apply Goal 1 [induction link] to chain(u, n)
   x->node{u} * list(u) & size = n + 1 |- list(x)
     unfold list(x) by case 2
   x->node{u} * list(u) & size = n + 1 |- exists u'. x->node{u'} * list(u')
     cancel x->node{u} * list(u)
   emp |- exists u'. emp & u = u'
     by pure reasoning""",
        "Invariants:\n  chain(a, n) implies n >= 0",
    ]


def skeleton(*rows):
    """A graph of steps over empty sequents. A row is a step, then its premises' positions."""
    nodes = [Node(Sequent(SymbolicHeap(()), (SymbolicHeap(()),))) for _ in rows]
    for node, (step, *premises) in zip(nodes, rows, strict=True):
        node.step, node.premises = step, tuple(nodes[index] for index in premises)
    return Outcome("unsat", proof=Proof((nodes[0],), {}))


SPLIT, CITE, DONE = rules.Case(TRUE), rules.Hypothesis({}, (), (), True), rules.Axiom()


def test_a_hypothesis_from_another_branch_is_marked_mutual():
    shown = explain(PROBLEM, skeleton((SPLIT, 1, 2), (CITE, 2), (CITE, 1)))
    assert "├─ H2: " in shown
    assert "└─ H1: " in shown
    assert "apply H1 [mutual induction link]" in shown
    assert "Lemma" not in shown


def test_a_lemma_is_named_and_shown_once():
    shown = explain(PROBLEM, skeleton((CITE, 2, 1), (CITE, 2, 3), (CITE, 2, 3), (DONE,)))
    goal, lemma = shown.split("\n\n")
    assert goal.count("apply Lemma 1 to") == 2
    assert lemma.startswith("Lemma 1: ")
    assert "apply Lemma 1 [induction link]" in lemma
    assert lemma.endswith("see H1")


def test_a_deep_proof_is_continued_in_further_trees():
    depth = 3_000
    rows = [row for k in range(depth) for row in [(SPLIT, 2 * k + 1, 2 * k + 2), (DONE,)]]
    shown = explain(PROBLEM, skeleton(*rows, (CITE, 0)))
    assert shown.count("by cases") == depth
    assert max(map(len, shown.splitlines())) <= 100
    assert shown.count("[") == shown.count("apply Goal 1 [induction link]") == 1


@pytest.mark.parametrize(
    "entailment",
    [
        "x->box{y, i} * junk & x != y & i < j |- (exists u. u->box{nil, j}) \\/ emp & y = nil",
        "emp & 2*i + j <= k - 3 & (i >= 4 | j != -1) & (i + j) % 3 = 2 |- emp",
        "emp |- emp & (forall i. i <= j | k = 2*i + 1)",
    ],
)
def test_a_sequent_is_shown_as_it_would_be_written(entailment):
    problem = infix.parse_entailment(entailment)
    assert Notation(UserNames(problem)).sequent(sequent_of(problem)) == entailment


def test_unknown_shows_the_reason_the_goal_and_what_might_help():
    problem = infix.parse_entailment("x->n{y} & i * j > 0 |- emp")
    goal = Sequent(SymbolicHeap(()), ())
    outcome = Outcome("unknown", reason="timeout", stuck=goal)
    shown = explain(problem, outcome)
    assert shown.startswith("Reason: timeout\nStuck at: emp |- false\nWhat might help:\n- ")
    assert "--timeout" in shown
    assert "The arithmetic on line 1 is not linear" in shown
    assert "linear" not in explain(PROBLEM, outcome)
    with pytest.raises(ValueError, match="no proof or model"):
        to_dot(PROBLEM, outcome)


def list_model(name="x", length=2):
    problem = smtlib.parse_problem(
        f"""(declare-sort L 0) (declare-datatype C ((c (next L) (on Bool)))) (declare-heap (L C))
        (declare-const |{name}| L) (declare-const n Int) (check-sat)"""
    )
    ((location, content),) = problem.heap.items()
    cells = {i: (content.constructors[0], (i - 1, i == 1)) for i in range(length, 0, -1)}
    values = dict(zip([location.nil, *problem.constants], [0, length, -3], strict=True))
    return problem, Outcome("sat", model=HeapModel(values, {location: cells}))


def test_a_model_is_its_variables_and_cells():
    assert explain(*list_model()).splitlines() == [
        *("Variables:", "  x = @2", "  n = -3", "Heap:"),
        *("  @1->c{next: nil, on: true}", "  @2->c{next: @1, on: false}"),
    ]


def test_a_large_heap_is_cut_short_and_says_so():
    model = list_model(length=5_000)
    assert f"and {5_000 - models.MAX_CELLS:,} more cells" in explain(*model)
    assert f"{5_000 - graph.MAX_CELLS:,} more cells" in to_dot(*model)


def test_names_stay_text():
    assert explain(*list_model(AWKWARD)).splitlines()[1] == r'  |"]; a -> b; <i>&lt;\x1b\n| = @2'
    assert r'label="|\"]; a -> b; <i>&amp;lt;\\x1b\\n|\l"' in to_dot(*list_model(AWKWARD))


def drawn(picture):
    svg = subprocess.run(["dot", "-Tsvg"], input=picture.encode(), capture_output=True, check=True)
    assert not svg.stderr
    elements = list(ElementTree.fromstring(svg.stdout).iter())
    kinds = [element.get("class") for element in elements]
    return kinds.count("node"), kinds.count("edge"), [element.text for element in elements]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_the_pictures():
    nodes, edges, texts = drawn(to_dot(*list_model(AWKWARD)))
    assert (nodes, edges) == (5, 3)
    assert r'|"]; a -> b; <i>&lt;\x1b\n|' in texts
    nodes, edges, texts = drawn(to_dot(PROBLEM, written_outcome(PROBLEM)))
    assert (nodes, edges) == (7, 7)
    assert "chain(x, size) |- list(x)" in texts
