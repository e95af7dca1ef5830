; A segment is known, and the list beyond it is not.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec path ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link)) (exists ((u Ref)) (sep (pto x (link u)) (path u y)))))

(define-fun-rec strand ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (strand u)))))

(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (path x y))
(define-fun requires () Bool (strand x))
(define-fun missing () Bool (strand y))
