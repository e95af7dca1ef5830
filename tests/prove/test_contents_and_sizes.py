"""Contents, intervals of addresses and long inputs."""

import pytest

import slsolver
from tests.support.scripts import HEAP, LS, PROBLEMS

STEPS = 200_000
CONTENTS = {
    "guards that an induction preserves": "valid/partition_glue.sb",
    "a bound on every element": "valid/heap_local_to_global.sb",
    "a size": "valid/map_size.sb",
    "footprints are disjoint": "valid/pool_apart.sb",
    "a footprint is as large as its list": "valid/pool_count.sb",
    "a split on membership": "valid/pool_member.sb",
    "when contents are empty": "valid/folder_not_empty.smt2",
    "the contents of a right atom": "valid/folder_create.smt2",
    "arithmetic behind contents": "valid/buffer_length.sb",
    "append is associative": "valid/queue_three.smt2",
    "a law of a function that matches": "valid/formula_flipped_value.smt2",
    "a datatype as the witness": "valid/formula_subtract.smt2",
    "an axiom": "valid/memo_monotone.smt2",
    "a lost element": "invalid/pool_release_lost.sb",
    "a duplicate": "invalid/map_merge_overlap.sb",
    "a wrong order": "invalid/history_record_first.sb",
    "a bound off by one": "invalid/partition_tail_strict.sb",
}
MEMORY = """(declare-heap (Int Int))
(define-fun-rec words ((a Int) (b Int)) Bool (or (and (= a b) sep.emp)
  (exists ((v Int)) (and (< 0 a) (sep (pto a v) (words (+ a 4) b))))))
(define-fun-rec zeros ((a Int) (n Int)) Bool (or (and (= n 0) sep.emp)
  (and (< 0 a) (sep (pto a 0) (zeros (+ a 4) (- n 1))))))
(declare-const a Int) (declare-const b Int) (declare-const c Int) (declare-const n Int)
"""
INTERVALS = [
    ("(sep (words b c) (words a b))", "(words a c)", "unsat"),
    (
        "(and (< 0 n) (< (+ a (* 4 n)) c) (words a c))",
        "(sep (words a (+ a (* 4 n))) (words (+ a (* 4 n)) c))",
        "unsat",
    ),
    ("(sep (zeros a n) (words (+ a (* 4 n)) c))", "(words a c)", "unsat"),
    ("(and (< 2 n) (zeros a n))", "(sep (zeros a 2) (words (+ a 8) (+ a (* 4 n))))", "unsat"),
    ("(and (< a b c) (words a c))", "(sep (words a b) (words b c))", "sat"),
    ("(words a (+ a (* 4 n)))", "(zeros a n)", "sat"),
]


def check(problem):
    return slsolver.Solver(steps=STEPS, certified=True).check(problem)


def entailment(definitions, left, right):
    return slsolver.parse(f"{definitions} (assert {left}) (assert (not {right})) (check-sat)")


@pytest.mark.parametrize("name", CONTENTS)
def test_contents(name):
    expected = "unsat" if CONTENTS[name].startswith("valid") else "sat"
    assert check(slsolver.read(PROBLEMS / "contents" / CONTENTS[name])).verdict == expected


def test_a_zipper_is_closed_from_the_inside():
    definitions = """(declare-sort Loc 0) (declare-datatype Cell ((link (next Loc) (key Int))))
    (declare-heap (Loc Cell)) (declare-datatype Row ((end) (more (first Int) (rest Row))))
    (define-fun-rec row ((x Loc) (s Row)) Bool (or (and (= x (as nil Loc)) (= s end) sep.emp)
      (exists ((u Loc) (k Int) (t Row)) (and (= s (more k t)) (sep (pto x (link u k)) (row u t))))))
    (define-fun-rec behind ((h Loc) (x Loc) (s Row)) Bool (or (and (= h x) (= s end) sep.emp)
      (exists ((p Loc) (k Int) (t Row))
        (and (= s (more k t)) (sep (pto p (link x k)) (behind h p t))))))
    (define-fun-rec onto ((s Row) (t Row)) Row
      (ite (= s end) t (onto (rest s) (more (first s) t))))
    (declare-const h Loc) (declare-const x Loc) (declare-const s Row) (declare-const t Row)"""
    problem = entailment(definitions, "(sep (behind h x s) (row x t))", "(row h (onto s t))")
    assert check(problem).verdict == "unsat"


@pytest.mark.parametrize(("left", "right", "expected"), INTERVALS)
def test_intervals_of_any_stride(left, right, expected):
    assert check(entailment(MEMORY, left, right)).verdict == expected


def ring(size):
    heads = " ".join(f"(p{i} ((x Loc)) Bool)" for i in range(size))
    case = "(or (and (= x nil) emp) (exists ((u Loc)) (sep (pto x (node u)) (p{} u))))"
    bodies = " ".join(case.format((i + 1) % size) for i in range(size))
    definitions = f"{HEAP}{LS}(define-funs-rec ({heads}) ({bodies})) (declare-const x Loc)"
    return entailment(definitions, "(p0 x)", "(ls x nil)")


def cells(size):
    names = [*[f"x{i}" for i in range(size)], "nil"]
    constants = "".join(f"(declare-const {name} Loc)" for name in names[:-1])
    chain = " ".join(f"(pto {names[i]} (node {names[i + 1]}))" for i in range(size))
    return entailment(HEAP + LS + constants, f"(sep {chain})", "(ls x0 nil)")


@pytest.mark.parametrize(("family", "size"), [(ring, 10), (cells, 100)])
def test_ten_times_the_size_takes_at_most_twenty_times_the_steps(family, size):
    small, large = check(family(size)), check(family(10 * size))
    assert small.verdict == large.verdict == "unsat"
    assert large.statistics["steps"] <= 20 * small.statistics["steps"]


@pytest.mark.parametrize(
    "name",
    ["valid/twoway_advance_any", "valid/tree_wand_bag", "invalid/twoway_advance_miscount"],
)
def test_wands_with_data(name):
    expected = "unsat" if name.startswith("valid") else "sat"
    assert check(slsolver.read(PROBLEMS / "connectives" / f"{name}.sb")).verdict == expected


def test_a_cell_beside_a_wand_on_both_sides():
    text = (PROBLEMS / "connectives/valid/shelves_into_shelf.sb").read_text("utf-8")
    problem = slsolver.parse_entailment(
        "s->sh{u, b} * shelves(u) * (shelves(s) -* shelves(t)) * e->sh{f, g}"
        " |- (books(b) -* shelves(t)) * e->sh{f, g}",
        text.partition("checkentail")[0],
    )
    assert check(problem).verdict == "unsat"


@pytest.mark.parametrize("children", ["bush(l, i) * bush(r, j)", "bush(r, j) * bush(l, i)"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_hypothesis_is_cited_on_one_child_only(children, order):
    steps = [
        "(exists l, r, i, j. x->fork{l, r} * bush(l, i) * way(r, y, j) & n = i + j)",
        "(exists l, r, i, j. x->fork{l, r} * way(l, y, i) * bush(r, j) & n = i + j + 1)",
    ][::order]
    definitions = rf"""data fork {{ fork left; fork right; }}
      pred bush(x, n) := x = nil & n = 0
          \/ (exists l, r, i, j. x->fork{{l, r}} * {children} & n = i + j + 1);
      pred way(x, y, n) := x = y & n = 0 \/ {steps[0]} \/ {steps[1]};"""
    problem = slsolver.parse_entailment(
        "bush(x, n) |- exists m. way(x, nil, m) & m <= n", definitions
    )
    assert slsolver.Solver(steps=20_000).check(problem).verdict == "unsat"
