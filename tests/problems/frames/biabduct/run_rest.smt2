; The rest of a list has the rest of its length.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec run ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (run u y (- n 1))))))

(declare-const m Int)
(declare-const n Int)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (run x y n))
(define-fun requires () Bool (run x (as nil Ref) m))
(define-fun missing () Bool (run y (as nil Ref) (- m n)))
