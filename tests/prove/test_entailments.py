"""What the proof search proves, one mechanism at a time. The kernel checks each proof."""

from random import Random

import pytest

import slsolver
from tests.support.scripts import EXAMPLES, PROBLEMS, run

STEPS = 200_000
DEFINITIONS = r"""
data node { node next; };
data twin { twin next; twin prev; };
data fork { fork left; fork right; };
data item { item next; int key; };
data shelf { shelf next; node row; };
data skip { skip near; skip far; };

pred ls(a, b) := a = b \/ (exists c. a->node{c} * ls(c, b));
pred back(a, b) := a = b \/ (exists c. back(a, c) * c->node{b});
pred path(a, b) := a = b \/ (exists c. a->node{c} * path(c, b) & a != b);
pred odd(a, b) := a->node{b} \/ (exists c. a->node{c} * even(c, b));
pred even(a, b) := (exists c. a->node{c} * odd(c, b));
pred len(a, b, n) := a = b & n = 0 \/ (exists c. a->node{c} * len(c, b, n - 1));
pred pairs(a, b, n) := a = b & n = 0
    \/ (exists c, d. a->node{c} * c->node{d} * pairs(d, b, n - 2));
pred dll(a, p, t, b) := a = b & p = t \/ (exists c. a->twin{c, p} * dll(c, a, t, b));
pred lld(a, p, t, b) := a = b & p = t \/ (exists c. t->twin{b, c} * lld(a, p, c, t));
pred idle(a) := a = nil \/ (exists b. idle(b));
pred stuck(a, n) := a = nil & n = 0 \/ (exists b. a->node{b} * stuck(b, n - 1) & n >= 2);
pred fives(a, b, n) := a = b & n = 0 \/ (exists c. a->node{c} * fives(c, b, n - 5));
pred tree(a) := a = nil \/ (exists l, r. a->fork{l, r} * tree(l) * tree(r));
pred hole(a, h) := a = h
    \/ (exists l, r. a->fork{l, r} * hole(l, h) * tree(r))
    \/ (exists l, r. a->fork{l, r} * tree(l) * hole(r, h));
pred comb(a, b) := a = b \/ (exists c, d. comb(a, c) * c->fork{b, d} * comb(d, nil));
pred rope(a, b) := a->node{b} \/ (exists c. rope(a, c) * rope(c, b));
pred shallow(a, h) := a = nil & h >= 0
    \/ (exists l, r. a->fork{l, r} * shallow(l, h - 1) * shallow(r, h - 1));
pred sized(a, n) := a = nil & n = 0
    \/ (exists l, r, i, j. a->fork{l, r} * sized(l, i) * sized(r, j) & n = i + j + 1);
pred sorted(a, b, lo, hi) := a = b & lo <= hi
    \/ (exists c, k. a->item{c, k} * sorted(c, b, k, hi) & lo <= k);
pred keys(a, b) := a = b \/ (exists c, j. a->item{c, j} * keys(c, b));
pred lacks(a, b, k) := a = b \/ (exists c, j. a->item{c, j} * lacks(c, b, k) & j != k);
pred holds(a, b, k) := (exists c. a->item{c, k} * keys(c, b))
    \/ (exists c, j. a->item{c, j} * holds(c, b, k));
pred rows(a, b) := a = b \/ (exists c, r. a->shelf{c, r} * path(r, nil) * rows(c, b) & a != b);
pred low(a, b) := a = b \/ (exists c. a->skip{c, nil} * low(c, b) & a != b);
pred high(a, b) := a = b \/ (exists c, d. a->skip{c, d} * low(c, d) * high(d, b) & a != b);
"""

VALID = {
    "identity": "ls(x, y) * tree(t) |- tree(t) * ls(x, y)",
    "unsatisfiable left side": "odd(x, y) * x->node{z} |- tree(t)",
    "folding": "x->node{y} * y->node{z} |- ls(x, z)",
    "join": "ls(x, y) * ls(y, z) |- ls(x, z)",
    "last cell": "ls(x, y) * y->node{z} |- ls(x, z)",
    "join guarded by nil": "path(x, y) * path(y, nil) |- path(x, nil)",
    "join guarded by the frame": "path(x, y) * path(y, z) * z->node{w} |- path(x, z) * z->node{w}",
    "mutual recursion": "odd(x, y) * odd(y, z) |- even(x, z)",
    "forwards to backwards": "ls(x, y) |- back(x, y)",
    "backwards to forwards": "back(x, y) |- ls(x, y)",
    "reversal of a doubly linked list": "dll(x, p, t, y) |- lld(x, p, t, y)",
    "both directions at once": "lld(x, p, t, y) * dll(y, t, u, z) |- lld(x, p, u, z)",
    "a location as witness": "ls(x, y) & x != y |- (exists t. ls(x, t) * t->node{y})",
    "an integer as witness": "tree(x) |- (exists n. sized(x, n) & n >= 0)",
    "filling a hole": "hole(x, h) * tree(h) |- tree(x)",
    "composing holes": "hole(x, h) * hole(h, k) |- hole(x, k)",
    "nested lists": "rows(x, y) * rows(y, nil) |- rows(x, nil)",
    "skip lists": "high(x, y) * y->skip{u, z} * low(u, z) * high(z, nil) |- high(x, nil)",
    "lengths add": "len(x, y, n) * len(y, z, m) |- len(x, z, n + m)",
    "split at an index": "len(x, z, 1000) |- (exists y. len(x, y, 400) * len(y, z, 600))",
    "parity as a guard": "len(x, y, 1000) |- pairs(x, y, 1000)",
    "ordering as a guard": "sorted(x, y, a, b) * sorted(y, z, c, d) & b <= c |- sorted(x, z, a, d)",
    "a split of multiples": "fives(x, z, 1000) |- (exists y. fives(x, y, 35) * fives(y, z, 965))",
    "loose ends meet": "len(x, z, 1000) |- (exists u, v, n. len(x, u, 190) * len(v, z, n))",
    "a recursion that cannot start": "stuck(x, 1000) |- x->node{x}",
    "a recursion that takes no cell": "idle(x) * y->node{x} |- y->node{x}",
    "cases with no atom at all": r"emp & i != j |- emp & j != k \/ emp",
    "cases that cover the integers": r"emp |- emp & i < 0 \/ emp & i = 0 \/ emp & i > 0",
    "a join that must start at the far end": "comb(x, y) * comb(y, z) |- comb(x, z)",
    "one bound for two subtrees": "tree(x) |- (exists h. shallow(x, h))",
    "a recursion with no cell of its own": "rope(x, y) |- ls(x, y)",
    "an induction over cases": r"keys(x, y) |- lacks(x, y, k) \/ holds(x, y, k)",
    "a pure consequence": "len(x, y, n) & x != y |- len(x, y, n) & n > 0",
    "cases on the right": r"odd(x, y) |- x->node{y} \/ (exists u. x->node{u} * even(u, y))",
}

INVALID = {
    "a lasso": "path(x, y) * path(y, z) |- path(x, z)",
    "wrong parity": "odd(x, y) * odd(y, z) |- odd(x, z)",
    "a leak": "ls(x, y) * ls(y, z) |- ls(x, y)",
    "one cell too many": "len(x, z, 1000) |- (exists y. len(x, y, 400) * len(y, z, 599))",
    "a bound that is only just too high": "len(x, z, n) & n >= 99 & 1 <= i & i <= 20"
    " |- (exists y, j. len(x, y, i) * len(y, z, j) & j >= 80)",
    "a right side that takes no cell": "x->node{y} * y->node{z} |- idle(x) * idle(y) * idle(z)",
    "an odd length": "len(x, y, 1001) |- pairs(x, y, 1001)",
    "no ordering": "sorted(x, y, a, b) * sorted(y, z, c, d) |- sorted(x, z, a, d)",
    "a wrong back link": "dll(x, p, t, y) * dll(y, q, u, z) |- dll(x, p, u, z)",
}


def check(entailment, **options):
    problem = slsolver.parse_entailment(entailment, DEFINITIONS)
    result = slsolver.Solver(**{"steps": STEPS, "certified": True, **options}).check(problem)
    assert "rejected" not in result.statistics
    return result


@pytest.mark.parametrize("name", VALID)
def test_valid(name):
    assert check(VALID[name]).verdict == "unsat"


@pytest.mark.parametrize("name", INVALID)
def test_invalid(name):
    assert check(INVALID[name]).verdict == "sat"


@pytest.mark.parametrize(
    "path", sorted((PROBLEMS / "structures").glob("*/*.sb")), ids=lambda path: path.stem
)
def test_structures_that_the_competition_lacks(path):
    result = slsolver.Solver(steps=STEPS, certified=True).check(slsolver.read(path))
    assert result.verdict == {"valid": "unsat", "invalid": "sat"}[path.parent.name]


def test_the_example_of_the_paper_needs_no_lemma_discovery():
    assert run("--no-lemmas", EXAMPLES / "tmp_entails_ls.smt2").stdout == "unsat\n"


def test_lemma_discovery_can_be_switched_off():
    split = VALID["split at an index"]
    assert check(split, lemmas=False, steps=20_000).verdict == "unknown"
    assert check(split, steps=20_000).verdict == "unsat"


def test_a_hypothesis_from_another_branch_saves_proving_it_again():
    twice = "ls(x, y) * ls(y, z) * ls(a, b) * ls(b, c) |- ls(x, z) * ls(a, c)"
    mutual, alone = check(twice), check(twice, mutual=False)
    assert mutual.verdict == alone.verdict == "unsat"
    assert len(mutual.proof.nodes()) < len(alone.proof.nodes())


@pytest.mark.parametrize(
    "template",
    [
        "len(x, y, {a}) * len(y, z, {b}) |- len(x, z, {total})",
        "len(x, z, {total}) |- (exists y. len(x, y, {a}) * len(y, z, {b}))",
        "pairs(x, y, {a}) * len(y, z, {b}) |- len(x, z, {total})",
        "len(x, z, {total}) |- (exists y. len(x, y, {total} - 1) * y->node{{z}})",
    ],
)
def test_the_size_of_a_proof_does_not_depend_on_the_lengths(template):
    small, large = (
        check(template.format(a=40 * scale, b=60 * scale, total=100 * scale)) for scale in (1, 1000)
    )
    assert small.verdict == large.verdict == "unsat"
    assert len(small.proof.nodes()) == len(large.proof.nodes())


@pytest.mark.parametrize("segment", ["ls({}, {})", "path({}, {})", "len({}, {}, {} * 1000)"])
def test_steps_grow_less_than_quadratically_with_a_chain(segment):
    def steps(length):
        ends = [f"x{i}" for i in range(length)] + ["nil"]
        chain = " * ".join(segment.format(ends[i], ends[i + 1], 1) for i in range(length))
        result = check(f"{chain} |- {segment.format('x0', 'nil', length)}", steps=None)
        assert result.verdict == "unsat"
        return result.statistics["steps"]

    assert steps(60) <= 30 * steps(6)


def test_the_same_input_gives_the_same_certificate(tmp_path):
    problem = tmp_path / "problem.sb"
    problem.write_text(f"{DEFINITIONS} checkentail {VALID['both directions at once']};")
    for name in "ab":
        assert run("--certificate", tmp_path / name, problem).stdout == "unsat\n"
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()


def test_a_left_side_that_only_induction_refutes():
    assert check("len(x, y, n) * pairs(u, v, n) & n % 2 = 1 |- false").verdict == "unsat"


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_chain_with_unknown_joints_falls_apart_at_once(seed):
    def chain(predicate, head, tail):
        heads = ["x", *[f"{head}{i}" for i in range(11)], "nil"]
        tails = ["nil", *[f"{tail}{i}" for i in range(11)], "t"]
        atoms = [
            f"{predicate}({heads[i]}, {tails[i]}, {tails[i + 1]}, {heads[i + 1]})"
            for i in range(12)
        ]
        return " * ".join(Random(seed).sample(atoms, 12)), ", ".join(heads[1:-1] + tails[1:-1])

    (left, _), (right, joints) = chain("dll", "a", "b"), chain("lld", "c", "d")
    assert check(f"{left} |- (exists {joints}. {right})", steps=10_000).verdict == "unsat"


def test_a_search_that_is_cut_off_names_its_goal():
    result = check(VALID["split at an index"], steps=400)
    assert result.verdict == "unknown"
    assert "Stuck at: len(x, z," in result.explain()
