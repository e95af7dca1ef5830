; Length and sum of three segments.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec weight ((x Ref) (y Ref) (n Int) (m Int)) Bool
  (or (and (= x y) (= n 0) (= m 0) (_ emp Ref Entry))
      (exists ((u Ref) (k Int))
        (and (>= k 0) (sep (pto x (entry u k)) (weight u y (- n 1) (- m k)))))))

(declare-const i Int)
(declare-const i1 Int)
(declare-const j Int)
(declare-const j1 Int)
(declare-const m Int)
(declare-const m1 Int)
(declare-const n Int)
(declare-const n1 Int)
(declare-const t Ref)
(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool
  (sep (weight x y i i1) (weight y z j j1) (weight z (as nil Ref) n n1) (pto t (entry x 1))))
(define-fun requires ((k Int) (d Int)) Bool (weight x (as nil Ref) k d))
(define-fun ensures ((k Int) (d Int)) Bool (and (= m k) (= m1 d) (_ emp Ref Entry)))
(define-fun goal () Bool (and (= m (+ i j n)) (= m1 (+ i1 j1 n1)) (>= m1 0) (pto t (entry x 1))))
