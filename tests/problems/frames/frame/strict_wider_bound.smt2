; The callee asks for a lower bound that is weaker than the caller's.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec strict ((x Ref) (lo Int)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Entry))
      (exists ((u Ref) (k Int)) (and (< lo k) (sep (pto x (entry u k)) (strict u k))))))

(declare-const d Int)
(declare-const k Int)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (and (< k d) (sep (pto x (entry y d)) (strict y d))))
(define-fun requires () Bool (strict y k))
(define-fun ensures () Bool (_ emp Ref Entry))
(define-fun goal () Bool (and (< k d) (distinct x y) (pto x (entry y d))))
