; The root of a rope is a leaf or a join.
(declare-sort Ref 0)
(declare-datatype Rope ((leaf (width Int)) (join (low Ref) (high Ref))))
(declare-heap (Ref Rope))

(define-fun-rec rope ((x Ref) (n Int)) Bool
  (or (and (> n 0) (pto x (leaf n)))
      (exists ((l Ref) (r Ref) (i Int) (j Int))
        (and (= n (+ i j)) (sep (pto x (join l r)) (rope l i) (rope r j))))))

(declare-const n Int)
(declare-const x Ref)

(define-fun state () Bool (rope x n))
(define-fun requires ((k Int) (a Ref) (b Ref)) Bool
  (or (and (= a (as nil Ref)) (pto x (leaf k)))
      (and (distinct a (as nil Ref)) (pto x (join a b)))))
(define-fun ensures ((k Int) (a Ref) (b Ref)) Bool
  (or (and (= a (as nil Ref)) (pto x (leaf k)))
      (and (distinct a (as nil Ref)) (pto x (join b a)))))
(define-fun goal () Bool (rope x n))
