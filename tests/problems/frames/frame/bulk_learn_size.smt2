; The size of a tree whose root is exposed.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec bush ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref)) (sep (pto x (fork l r)) (bush l) (bush r)))))

(define-fun-rec bulk ((x Ref) (n Int)) Bool
  (or (and (= x (as nil Ref)) (= n 0) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref) (i Int) (j Int))
        (and (= n (+ i j 1)) (sep (pto x (fork l r)) (bulk l i) (bulk r j))))))

(declare-const i Int)
(declare-const l Ref)
(declare-const n Int)
(declare-const r Ref)
(declare-const t Ref)
(declare-const x Ref)

(define-fun state () Bool
  (sep (pto x (fork l r)) (bulk l i) (bush r) (pto t (fork x (as nil Ref)))))
(define-fun requires ((k Int)) Bool (bulk x k))
(define-fun ensures ((k Int)) Bool (and (= n k) (bulk x k)))
(define-fun goal () Bool (and (> n i) (bulk t (+ n 1))))
