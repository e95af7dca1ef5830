; The tail of a list holds the tail of its sequence.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec word ((x Ref) (y Ref) (Q (Seq Int))) Bool
  (or (and (= x y) (= Q (as seq.empty (Seq Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (Q1 (Seq Int)))
        (and (= Q (seq.++ (seq.unit k) Q1)) (sep (pto x (entry u k)) (word u y Q1))))))

(declare-const Q (Seq Int))
(declare-const d Int)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (pto x (entry y d)))
(define-fun requires () Bool (word x (as nil Ref) Q))
(define-fun missing () Bool
  (exists ((Q1 (Seq Int))) (and (= Q (seq.++ (seq.unit d) Q1)) (word y (as nil Ref) Q1))))
