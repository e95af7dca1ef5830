; The first half of a list of even length.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec run ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (run u y (- n 1))))))

(declare-const n Int)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (run x (as nil Ref) (* 2 n)))
(define-fun requires ((a Ref)) Bool (run x a n))
(define-fun ensures ((a Ref)) Bool (and (= res a) (_ emp Ref Link)))
(define-fun goal () Bool (run res (as nil Ref) n))
