; The root may be a leaf.
(declare-sort Ref 0)
(declare-datatype Rope ((leaf (width Int)) (join (low Ref) (high Ref))))
(declare-heap (Ref Rope))

(define-fun-rec rope ((x Ref) (n Int)) Bool
  (or (and (> n 0) (pto x (leaf n)))
      (exists ((l Ref) (r Ref) (i Int) (j Int))
        (and (= n (+ i j)) (sep (pto x (join l r)) (rope l i) (rope r j))))))

(declare-const n Int)
(declare-const x Ref)

(define-fun state () Bool (and (> n 5) (rope x n)))
(define-fun requires ((a Ref) (b Ref)) Bool (pto x (join a b)))
