; Two lists of even length are passed as one plain segment.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec pairs ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link))
      (exists ((u Ref) (v Ref)) (sep (pto x (link u)) (pto u (link v)) (pairs v y)))))

(define-fun-rec path ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Link)) (exists ((u Ref)) (sep (pto x (link u)) (path u y)))))

(declare-const t Ref)
(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool (sep (pairs x y) (pairs y z) (pto t (link x))))
(define-fun requires () Bool (path x z))
(define-fun ensures () Bool (path x z))
(define-fun goal () Bool (path t z))
