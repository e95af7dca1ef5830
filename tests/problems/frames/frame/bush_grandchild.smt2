; A call on a subtree of a subtree that is still folded.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec bush ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref)) (sep (pto x (fork l r)) (bush l) (bush r)))))

(declare-const l Ref)
(declare-const r Ref)
(declare-const x Ref)

(define-fun state () Bool
  (and (distinct l (as nil Ref)) (sep (pto x (fork l r)) (bush l) (bush r))))
(define-fun requires ((a Ref) (b Ref)) Bool (sep (pto l (fork a b)) (bush a)))
(define-fun ensures ((a Ref) (b Ref)) Bool (pto l (fork (as nil Ref) b)))
(define-fun goal () Bool (and (distinct l (as nil Ref)) (bush x)))
