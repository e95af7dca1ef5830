; A counted segment is passed in its other definition, with a cell on the end.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec steps ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (steps x u (- n 1)) (pto u (link y))))))

(define-fun-rec run ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (run u y (- n 1))))))

(declare-const m Int)
(declare-const n Int)
(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool (sep (steps x y n) (pto y (link z)) (pto z (link (as nil Ref)))))
(define-fun requires ((k Int)) Bool (run x z k))
(define-fun ensures ((k Int)) Bool (and (= m k) (run x z k)))
(define-fun goal () Bool (and (= m (+ n 1)) (run x (as nil Ref) (+ n 2))))
