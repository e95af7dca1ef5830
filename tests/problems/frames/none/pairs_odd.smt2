; A list of odd length is none of even length.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec pairs ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link))
      (exists ((u Ref) (v Ref)) (sep (pto x (link u)) (pto u (link v)) (pairs v y)))))

(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (sep (pto x (link y)) (pairs y (as nil Ref))))
(define-fun requires () Bool (pairs x (as nil Ref)))
