; The last cell of a descending list holds its least key.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec falling ((x Ref) (y Ref) (hi Int) (lo Int)) Bool
  (or (and (= x y) (<= lo hi) (_ emp Ref Entry))
      (exists ((u Ref) (k Int)) (and (<= k hi) (sep (pto x (entry u k)) (falling u y k lo))))))

(declare-const d Int)
(declare-const hi Int)
(declare-const lo Int)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (and (distinct x (as nil Ref)) (falling x (as nil Ref) hi lo)))
(define-fun requires ((t Ref) (k Int)) Bool (pto t (entry (as nil Ref) k)))
(define-fun ensures ((t Ref) (k Int)) Bool (and (= res t) (= d k) (_ emp Ref Entry)))
(define-fun goal () Bool (and (<= lo d) (falling x res hi d)))
