; The set of a tree whose root is exposed.
(declare-sort Ref 0)
(declare-datatype Knot ((knot (low Ref) (high Ref) (val Int))))
(declare-heap (Ref Knot))

(define-fun-rec index ((x Ref) (S (Set Int))) Bool
  (or (and (= x (as nil Ref)) (= S (as set.empty (Set Int))) (_ emp Ref Knot))
      (exists ((l Ref) (r Ref) (k Int) (S1 (Set Int)) (S2 (Set Int)))
        (and (= S (set.union S1 (set.union (set.singleton k) S2)))
             (sep (pto x (knot l r k)) (index l S1) (index r S2))))))

(declare-const S (Set Int))
(declare-const S1 (Set Int))
(declare-const S2 (Set Int))
(declare-const d Int)
(declare-const l Ref)
(declare-const r Ref)
(declare-const x Ref)

(define-fun state () Bool (sep (pto x (knot l r d)) (index l S1) (index r S2)))
(define-fun requires ((S3 (Set Int))) Bool (index x S3))
(define-fun ensures ((S3 (Set Int))) Bool (and (= S S3) (_ emp Ref Knot)))
(define-fun goal () Bool
  (and (set.member d S)
       (set.subset S1 S)
       (set.subset S (set.insert d (set.union S1 S2)))
       (_ emp Ref Knot)))
