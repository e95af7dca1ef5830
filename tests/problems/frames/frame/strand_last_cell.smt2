; The last cell of a list, with no segment among the predicates.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec strand ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (strand u)))))

(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (and (distinct x (as nil Ref)) (sep (strand x) (strand y))))
(define-fun requires ((t Ref)) Bool (sep (pto t (link (as nil Ref))) (strand y)))
(define-fun ensures ((t Ref)) Bool (sep (pto t (link y)) (strand y)))
(define-fun goal () Bool (strand x))
