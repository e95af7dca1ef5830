; The other subtree has the remaining size.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec bulk ((x Ref) (n Int)) Bool
  (or (and (= x (as nil Ref)) (= n 0) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref) (i Int) (j Int))
        (and (= n (+ i j 1)) (sep (pto x (fork l r)) (bulk l i) (bulk r j))))))

(declare-const i Int)
(declare-const l Ref)
(declare-const n Int)
(declare-const r Ref)
(declare-const x Ref)

(define-fun state () Bool (sep (pto x (fork l r)) (bulk l i)))
(define-fun requires () Bool (bulk x n))
(define-fun missing () Bool (bulk r (- n i 1)))
