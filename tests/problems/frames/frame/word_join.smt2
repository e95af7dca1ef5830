; The sequence of two segments and the cell between them.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec word ((x Ref) (y Ref) (Q (Seq Int))) Bool
  (or (and (= x y) (= Q (as seq.empty (Seq Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (Q1 (Seq Int)))
        (and (= Q (seq.++ (seq.unit k) Q1)) (sep (pto x (entry u k)) (word u y Q1))))))

(declare-const Q (Seq Int))
(declare-const Q1 (Seq Int))
(declare-const Q2 (Seq Int))
(declare-const d Int)
(declare-const t Ref)
(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool
  (sep (word x y Q1) (pto y (entry z d)) (word z (as nil Ref) Q2) (pto t (entry x 0))))
(define-fun requires ((Q3 (Seq Int))) Bool (word x (as nil Ref) Q3))
(define-fun ensures ((Q3 (Seq Int))) Bool (and (= Q Q3) (_ emp Ref Entry)))
(define-fun goal () Bool (and (= Q (seq.++ Q1 (seq.unit d) Q2)) (pto t (entry x 0))))
