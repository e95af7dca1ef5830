; The last element of a sequence.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec word ((x Ref) (y Ref) (Q (Seq Int))) Bool
  (or (and (= x y) (= Q (as seq.empty (Seq Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (Q1 (Seq Int)))
        (and (= Q (seq.++ (seq.unit k) Q1)) (sep (pto x (entry u k)) (word u y Q1))))))

(declare-const Q (Seq Int))
(declare-const d Int)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (and (distinct x (as nil Ref)) (word x (as nil Ref) Q)))
(define-fun requires ((t Ref) (k Int)) Bool (pto t (entry (as nil Ref) k)))
(define-fun ensures ((t Ref) (k Int)) Bool (and (= res t) (= d k) (_ emp Ref Entry)))
(define-fun goal () Bool
  (exists ((Q1 (Seq Int))) (and (= Q (seq.++ Q1 (seq.unit d))) (word x res Q1))))
