; The last cell of a counted doubly linked list.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec twoway ((x Ref) (p Ref) (t Ref) (y Ref) (n Int)) Bool
  (or (and (= x y) (= p t) (= n 0) (_ emp Ref Fork))
      (exists ((u Ref)) (sep (pto x (fork u p)) (twoway u x t y (- n 1))))))

(declare-const n Int)
(declare-const res Ref)
(declare-const t Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (and (> n 0) (twoway x (as nil Ref) t (as nil Ref) n)))
(define-fun requires ((a Ref) (b Ref)) Bool (pto t (fork a b)))
(define-fun ensures ((a Ref) (b Ref)) Bool (and (= res b) (= y a) (_ emp Ref Fork)))
(define-fun goal () Bool (and (= y (as nil Ref)) (twoway x (as nil Ref) res t (- n 1))))
