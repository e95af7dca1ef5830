; Two descending segments whose bounds meet.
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
(declare-const z Ref)

(define-fun state () Bool
  (and (<= j i) (sep (falling x y hi i) (falling y z j lo) (pto z (entry (as nil Ref) lo)))))
(define-fun requires () Bool (falling x z hi lo))
(define-fun ensures () Bool (falling x z hi lo))
(define-fun goal () Bool (and (<= j i) (sep (falling x z hi lo) (pto z (entry (as nil Ref) lo)))))
