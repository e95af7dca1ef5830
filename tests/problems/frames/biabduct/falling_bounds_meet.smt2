; Two descending segments join if their bounds allow it.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec falling ((x Ref) (y Ref) (hi Int) (lo Int)) Bool
  (or (and (= x y) (<= lo hi) (_ emp Ref Entry))
      (exists ((u Ref) (k Int)) (and (<= k hi) (sep (pto x (entry u k)) (falling u y k lo))))))

(declare-const hi Int)
(declare-const i Int)
(declare-const j Int)
(declare-const lo Int)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (sep (falling x y hi i) (falling y (as nil Ref) j lo)))
(define-fun requires () Bool (falling x (as nil Ref) hi lo))
(define-fun missing () Bool (and (<= j i) (_ emp Ref Entry)))
