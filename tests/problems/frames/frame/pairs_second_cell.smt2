; The second cell of a non-empty list of even length.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec pairs ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link))
      (exists ((u Ref) (v Ref)) (sep (pto x (link u)) (pto u (link v)) (pairs v y)))))

(declare-const res Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (and (distinct x y) (pairs x y)))
(define-fun requires ((a Ref) (b Ref)) Bool (sep (pto x (link a)) (pto a (link b))))
(define-fun ensures ((a Ref) (b Ref)) Bool (and (= res b) (_ emp Ref Link)))
(define-fun goal () Bool (pairs res y))
