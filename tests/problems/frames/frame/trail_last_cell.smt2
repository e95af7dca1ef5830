; The last cell of a segment that is never empty.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec path ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link)) (exists ((u Ref)) (sep (pto x (link u)) (path u y)))))

(define-fun-rec trail ((x Ref) (y Ref)) Bool
  (or (pto x (link y)) (exists ((u Ref)) (sep (pto x (link u)) (trail u y)))))

(declare-const res Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (trail x (as nil Ref)))
(define-fun requires ((t Ref)) Bool (pto t (link (as nil Ref))))
(define-fun ensures ((t Ref)) Bool (and (= res t) (pto t (link y))))
(define-fun goal () Bool (sep (path x res) (pto res (link y))))
