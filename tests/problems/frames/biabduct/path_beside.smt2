; The end of a list is missing, and another list is beside it.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec path ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link)) (exists ((u Ref)) (sep (pto x (link u)) (path u y)))))

(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool (sep (path x y) (path z (as nil Ref))))
(define-fun requires () Bool (path x (as nil Ref)))
(define-fun missing () Bool (path y (as nil Ref)))
