(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((link (back Loc) (held Int) (forth Loc))))
(declare-heap (Loc Cell))
(declare-datatype Lst ((Nil) (Cons (hd Int) (tl Lst))))
(define-fun-rec take ((n Int) (l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (ite (<= n 0) Nil (Cons v
  (take (- n 1) r)))))))
(define-fun-rec drop ((n Int) (l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (ite (<= n 0) l (drop (-
  n 1) r))))))
(define-fun-rec dlist ((x Loc) (p Loc) (l Lst)) Bool (or (and (= x (as sep.nil Loc)) (= l Nil)
  sep.emp) (exists ((u Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (link p v u)) (dlist
  u x r))))))
(define-fun-rec dseg ((x Loc) (p Loc) (q Loc) (y Loc) (l Lst)) Bool (or (and (= x y) (= p q) (= l
  Nil) sep.emp) (exists ((u Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (link p v u))
  (dseg u x q y r))))))
(declare-const x Loc)
(declare-const y Loc)
(declare-const A Lst)
(declare-const n Int)
(declare-const p Loc)
(declare-const q Loc)
(assert (sep (dseg x p q y (take n A)) (dlist y q (drop n A))))
(assert (not (dlist x p A)))
(check-sat)
