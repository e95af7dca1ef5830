(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (next Loc))))
(declare-heap (Loc Cell))
(declare-datatype Lst ((Nil) (Cons (hd Int) (tl Lst))))
(define-fun-rec take ((n Int) (l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (ite (<= n 0) Nil (Cons v
  (take (- n 1) r)))))))
(define-fun-rec drop ((n Int) (l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (ite (<= n 0) l (drop (-
  n 1) r))))))
(define-fun-rec list ((x Loc) (l Lst)) Bool (or (and (= x (as sep.nil Loc)) (= l Nil) sep.emp)
  (exists ((u Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (node v u)) (list u r))))))
(define-fun-rec seg ((x Loc) (y Loc) (l Lst)) Bool (or (and (= x y) (= l Nil) sep.emp) (exists ((u
  Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (node v u)) (seg u y r))))))
(define-fun-rec insertat ((n Int) (k Int) (l Lst)) Lst (match l ((Nil (Cons k Nil)) ((Cons v r) (ite
  (<= n 0) (Cons k l) (Cons v (insertat (- n 1) k r)))))))
(declare-const x Loc)
(declare-const y Loc)
(declare-const z Loc)
(declare-const A Lst)
(declare-const n Int)
(declare-const k Int)
(assert (sep (seg x y (take n A)) (pto y (node k z)) (list z (drop n A))))
(assert (not (list x (insertat n k A))))
(check-sat)
