; The first cell of a counted segment that is defined from its end.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec steps ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (steps x u (- n 1)) (pto u (link y))))))

(declare-const n Int)
(declare-const res Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (and (> n 0) (steps x y n)))
(define-fun requires ((a Ref)) Bool (pto x (link a)))
(define-fun ensures ((a Ref)) Bool (and (= res a) (_ emp Ref Link)))
(define-fun goal () Bool (steps res y (- n 1)))
