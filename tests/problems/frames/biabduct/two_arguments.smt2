; One argument of a call is known and the other is not.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec strand ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (strand u)))))

(declare-const t Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (sep (strand x) (pto t (link x))))
(define-fun requires () Bool (sep (strand x) (strand y)))
(define-fun missing () Bool (strand y))
