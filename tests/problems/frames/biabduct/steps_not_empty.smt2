; The first cell of a segment that is defined from its end.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec steps ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (steps x u (- n 1)) (pto u (link y))))))

(declare-const n Int)
(declare-const x Ref)

(define-fun state () Bool (steps x (as nil Ref) n))
(define-fun requires ((a Ref)) Bool (pto x (link a)))
(define-fun missing () Bool (and (> n 0) (_ emp Ref Link)))
