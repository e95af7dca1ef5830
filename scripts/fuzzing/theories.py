"""What the generator of problems about contents knows of each theory.

In a template, A, B and C stand for contents, I, J and K for integers, and X and Y for locations.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Theory:
    sort: str  # of contents
    empty: str
    add: str  # the contents A, after a cell at X that holds I
    join: str  # the contents A and then B; empty if there is no such operator
    member: str  # of I in A; empty if there is none
    contents: tuple[str, ...]  # further terms of that sort
    integers: tuple[str, ...]
    facts: tuple[str, ...]
    laws: tuple[str, ...]  # valid, or nearly so
    declarations: str = ""
    axioms: tuple[str, ...] = ()


_SETS = Theory(
    sort="(Set Int)",
    empty="(as set.empty (Set Int))",
    add="(set.insert I A)",
    join="(set.union A B)",
    member="(set.member I A)",
    contents=("(set.singleton I)", "(set.inter A B)", "(set.minus A B)"),
    integers=("(set.card A)",),
    facts=("(set.subset A B)",),
    laws=(
        "(= (set.minus (set.insert I A) (set.singleton I)) A)",
        "(= (set.union (set.minus A B) (set.inter A B)) A)",
        "(<= (set.card (set.union A B)) (+ (set.card A) (set.card B)))",
        "(= (set.card (set.insert I A)) (+ (set.card A) 1))",
        "(=> (and (set.subset A B) (= (set.card A) (set.card B))) (= A B))",
        "(=> (set.subset A B) (= (set.minus B (set.minus B A)) A))",
    ),
)
_FOOTPRINTS = Theory(
    sort="(Set Loc)",
    empty="(as set.empty (Set Loc))",
    add="(set.insert X A)",
    join="(set.union A B)",
    member="",
    contents=("(set.singleton X)", "(set.inter A B)", "(set.minus A B)"),
    integers=("(set.card A)",),
    facts=("(set.subset A B)", "(set.member X A)"),
    laws=(
        "(not (set.member (as nil Loc) A))",
        "(= (set.inter A B) (as set.empty (Set Loc)))",
        "(= (set.card (set.union A B)) (+ (set.card A) (set.card B)))",
        "(=> (set.member X A) (distinct X Y))",
    ),
)
_BAGS = Theory(
    sort="(Bag Int)",
    empty="(as bag.empty (Bag Int))",
    add="(bag.union_disjoint (bag I 1) A)",
    join="(bag.union_disjoint A B)",
    member="(bag.member I A)",
    contents=(
        *("(bag I 1)", "(bag I J)", "(bag.union_max A B)", "(bag.inter_min A B)"),
        "(bag.difference_subtract A B)",
    ),
    integers=("(bag.card A)", "(bag.count I A)"),
    facts=("(bag.subbag A B)",),
    laws=(
        "(= (bag.difference_subtract (bag.union_disjoint A B) B) A)",
        "(= (bag.union_disjoint (bag.difference_subtract A B) B) A)",
        "(= (bag.union_disjoint (bag.union_max A B) (bag.inter_min A B)) (bag.union_disjoint B A))",
        "(<= (bag.count I A) (bag.card A))",
        "(= (bag.card (bag I J)) J)",
        "(=> (and (bag.subbag A B) (= (bag.card A) (bag.card B))) (= A B))",
    ),
)
_SEQUENCES = Theory(
    sort="(Seq Int)",
    empty="(as seq.empty (Seq Int))",
    add="(seq.++ (seq.unit I) A)",
    join="(seq.++ A B)",
    member="(seq.contains A (seq.unit I))",
    contents=(
        *("(seq.unit I)", "(seq.rev A)", "(seq.extract A I J)"),
        "(seq.update A I (seq.unit J))",
    ),
    integers=("(seq.len A)", "(seq.nth A I)"),
    facts=("(seq.contains A B)",),
    laws=(
        "(= (seq.rev (seq.++ A B)) (seq.++ (seq.rev B) (seq.rev A)))",
        "(= (seq.++ A B) (seq.++ B A))",
        "(=> (= (seq.++ A B) (seq.++ A C)) (= B C))",
        "(= (seq.nth (seq.++ A B) I) (seq.nth A I))",
        "(= (seq.nth (seq.update A I (seq.unit J)) I) J)",
        "(= (seq.++ (seq.extract A 0 I) (seq.extract A I (seq.len A))) A)",
        "(<= (seq.len (seq.extract A I J)) (seq.len A))",
    ),
)
_FUNCTIONS = Theory(
    sort="Int",
    empty="0",
    add="(+ (f I) A)",
    join="(+ A B)",
    member="(before I A)",
    contents=("(f I)", "(weight X)"),
    integers=("(f I)", "(weight X)"),
    facts=("(before I J)", "(good I)", "(<= A B)"),
    laws=(
        "(=> (= I J) (= (f I) (f J)))",
        "(=> (= (f I) (f J)) (= I J))",
        "(=> (and (before I J) (before J K)) (before I K))",
        "(=> (before I J) (distinct I J))",
        "(=> (<= I J) (<= (f I) (f J)))",
        "(>= A 0)",
    ),
    declarations="""(declare-fun f (Int) Int) (declare-fun weight (Loc) Int)
        (declare-fun good (Int) Bool) (declare-fun before (Int Int) Bool)""",
    axioms=(
        "(forall ((m Int)) (>= (f m) 0))",
        "(forall ((m Int)) (> (f m) m))",
        "(forall ((m Int)) (= (f (f m)) (f m)))",
        "(forall ((m Int) (n Int)) (=> (<= m n) (<= (f m) (f n))))",
        "(forall ((m Int) (n Int)) (=> (= (f m) (f n)) (= m n)))",
        "(forall ((m Int) (n Int)) (=> (before m n) (not (before n m))))",
        "(forall ((m Int) (n Int)) (=> (and (good m) (before m n)) (good n)))",
        "(forall ((l Int) (m Int) (n Int)) (=> (and (before l m) (before m n)) (before l n)))",
        "(forall ((z Loc)) (>= (weight z) 0))",
    ),
)
_ARRAYS = Theory(
    sort="(Array Int Int)",
    empty="((as const (Array Int Int)) 0)",
    add="(store A I (+ (select A I) 1))",
    join="",
    member="(> (select A I) 0)",
    contents=("(store A I J)",),
    integers=("(select A I)",),
    facts=(),
    laws=(
        "(= (select (store A I J) K) (select A K))",
        "(= (store A I (select A I)) A)",
        "(= (store (store A I J) K J) (store (store A K J) I J))",
        "(=> (= (store A I J) (store B I J)) (= A B))",
        "(>= (select A I) 0)",
    ),
)
_DATATYPES = Theory(
    sort="(List Int)",
    empty="(as none (List Int))",
    add="(cons I A)",
    join="",
    member="(and ((_ is cons) A) (= (first A) I))",
    contents=("(ite ((_ is cons) A) (rest A) A)",),
    integers=("(first A)", "(match A ((none I) ((cons h t) h)))"),
    facts=("((_ is none) A)", "((_ is cons) A)"),
    laws=(
        "(distinct A (cons I A))",
        "(=> ((_ is cons) A) (= A (cons (first A) (rest A))))",
        "(=> (= (cons I A) (cons J B)) (and (= I J) (= A B)))",
        "(=> (= (first A) (first B)) (= A B))",
        "(=> ((_ is none) A) (= (first A) 0))",
    ),
    declarations="""(declare-datatypes ((List 1))
        ((par (T) ((none) (cons (first T) (rest (List T)))))))""",
)
_PLAIN_DATATYPES = replace(
    _DATATYPES,
    sort="List",
    empty="none",
    declarations="(declare-datatype List ((none) (cons (first Int) (rest List))))",
)
_RECURSIVE_FUNCTIONS = Theory(
    sort="List",
    empty="none",
    add="(cons I A)",
    join="(append A B)",
    member="(occurs I A)",
    contents=("(reverse A)",),
    integers=("(size A)", "(triangle I)"),
    facts=("(ascending A)",),
    laws=(
        "(= (append (append A B) C) (append A (append B C)))",
        "(= (append A B) (append B A))",
        "(= (size (append A B)) (+ (size A) (size B)))",
        "(= (reverse (reverse A)) A)",
        "(= (size (reverse A)) (size A))",
        "(=> (ascending (append A B)) (and (ascending A) (ascending B)))",
        "(=> (and (ascending A) (ascending B)) (ascending (append A B)))",
        "(>= (triangle I) I)",
    ),
    declarations="""(declare-datatype List ((none) (cons (first Int) (rest List))))
        (define-fun-rec append ((s List) (r List)) List
          (match s ((none r) ((cons h t) (cons h (append t r))))))
        (define-fun-rec reverse ((s List)) List
          (match s ((none s) ((cons h t) (append (reverse t) (cons h none))))))
        (define-fun-rec size ((s List)) Int (ite ((_ is none) s) 0 (+ 1 (size (rest s)))))
        (define-fun-rec occurs ((n Int) (s List)) Bool
          (match s ((none false) ((cons h t) (or (= h n) (occurs n t))))))
        (define-fun-rec ascending ((s List)) Bool
          (match s ((none true)
                    ((cons h t) (and (ite (= t none) true (<= h (first t))) (ascending t))))))
        (define-fun-rec triangle ((n Int)) Int (ite (<= n 0) 0 (+ n (triangle (- n 1)))))""",
)
_PRODUCTS = Theory(
    sort="Int",
    empty="1",
    add="(* I A)",
    join="(* A B)",
    member="(= (mod A I) 0)",
    contents=("(abs A)",),
    integers=("(* I J)", "(div I J)", "(mod I J)", "(abs I)", "(div I 2)", "(mod I 3)"),
    facts=("(<= A B)", "(> A 0)"),
    laws=(
        "(>= (* I I) I)",
        "(= (+ (* J (div I J)) (mod I J)) I)",
        "(and (<= 0 (mod I J)) (< (mod I J) (abs J)))",
        "(=> (= (* I K) (* J K)) (= I J))",
        "(=> (and (<= I J) (>= K 0)) (<= (* I K) (* J K)))",
        "(= (* (+ I J) (- I J)) (- (* I I) (* J J)))",
        "(= (div (- I) J) (- (div I J)))",
    ),
)

THEORIES = {
    "sets": (_SETS, _SETS, _FOOTPRINTS),
    "bags": (_BAGS,),
    "sequences": (_SEQUENCES,),
    "functions": (_FUNCTIONS,),
    "arrays": (_ARRAYS,),
    "datatypes": (_DATATYPES, _PLAIN_DATATYPES),
    "recursive-functions": (_RECURSIVE_FUNCTIONS,),
    "non-linear": (_PRODUCTS,),
}
