; The segments are in the other order.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec word ((x Ref) (y Ref) (Q (Seq Int))) Bool
  (or (and (= x y) (= Q (as seq.empty (Seq Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (Q1 (Seq Int)))
        (and (= Q (seq.++ (seq.unit k) Q1)) (sep (pto x (entry u k)) (word u y Q1))))))

(declare-const Q1 (Seq Int))
(declare-const Q2 (Seq Int))
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (sep (word x y Q1) (word y (as nil Ref) Q2)))
(define-fun requires () Bool (word x (as nil Ref) (seq.++ Q2 Q1)))
