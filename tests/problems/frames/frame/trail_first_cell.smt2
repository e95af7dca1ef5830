; The first cell of a segment that is never empty.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec trail ((x Ref) (y Ref)) Bool
  (or (pto x (link y)) (exists ((u Ref)) (sep (pto x (link u)) (trail u y)))))

(declare-const res Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (trail x y))
(define-fun requires ((a Ref)) Bool (pto x (link a)))
(define-fun ensures ((a Ref)) Bool (and (= res a) (_ emp Ref Link)))
(define-fun goal () Bool (or (and (= res y) (_ emp Ref Link)) (trail res y)))
