; The key of the new head may equal the bound.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec strict ((x Ref) (lo Int)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Entry))
      (exists ((u Ref) (k Int)) (and (< lo k) (sep (pto x (entry u k)) (strict u k))))))

(declare-const d Int)
(declare-const lo Int)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (and (<= lo d) (sep (pto x (entry y d)) (strict y d))))
(define-fun requires () Bool (strict x lo))
