; A list is above a bound that is below its own.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec strict ((x Ref) (lo Int)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Entry))
      (exists ((u Ref) (k Int)) (and (< lo k) (sep (pto x (entry u k)) (strict u k))))))

(declare-const k Int)
(declare-const lo Int)
(declare-const x Ref)

(define-fun state () Bool (strict x lo))
(define-fun requires () Bool (strict x k))
(define-fun missing () Bool (and (<= k lo) (_ emp Ref Entry)))
