; The last two cells of a list of at least two.
(declare-sort Ref 0)
(declare-datatype Link ((link (to Ref))))
(declare-heap (Ref Link))

(define-fun-rec run ((x Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= n 0) (_ emp Ref Link))
      (exists ((u Ref)) (sep (pto x (link u)) (run u y (- n 1))))))

(declare-const n Int)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (and (>= n 2) (run x (as nil Ref) n)))
(define-fun requires ((a Ref) (b Ref)) Bool (sep (pto a (link b)) (pto b (link (as nil Ref)))))
(define-fun ensures ((a Ref) (b Ref)) Bool (and (= res a) (pto a (link (as nil Ref)))))
(define-fun goal () Bool (sep (run x res (- n 2)) (pto res (link (as nil Ref)))))
