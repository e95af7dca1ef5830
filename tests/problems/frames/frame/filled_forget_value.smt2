; A list of one value is passed as a list of any, beside another.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec filled ((x Ref) (y Ref) (d Int)) Bool
  (or (and (= x y) (_ emp Ref Entry))
      (exists ((u Ref)) (sep (pto x (entry u d)) (filled u y d)))))

(define-fun-rec any ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Entry))
      (exists ((u Ref) (k Int)) (sep (pto x (entry u k)) (any u y)))))

(declare-const d Int)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (sep (filled x (as nil Ref) d) (filled y (as nil Ref) d)))
(define-fun requires () Bool (any x (as nil Ref)))
(define-fun ensures () Bool (any x (as nil Ref)))
(define-fun goal () Bool (sep (any x (as nil Ref)) (filled y (as nil Ref) d)))
