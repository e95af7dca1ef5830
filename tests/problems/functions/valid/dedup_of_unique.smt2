(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (next Loc))))
(declare-heap (Loc Cell))
(declare-datatype Lst ((Nil) (Cons (hd Int) (tl Lst))))
(define-fun-rec mem ((k Int) (l Lst)) Bool (match l ((Nil false) ((Cons v r) (or (= k v) (mem k
  r))))))
(define-fun-rec list ((x Loc) (l Lst)) Bool (or (and (= x (as sep.nil Loc)) (= l Nil) sep.emp)
  (exists ((u Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (node v u)) (list u r))))))
(define-fun-rec dedup ((l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (ite (mem v r) (dedup r) (Cons v
  (dedup r)))))))
(define-fun-rec unique ((l Lst)) Bool (match l ((Nil true) ((Cons v r) (and (not (mem v r)) (unique
  r))))))
(declare-const x Loc)
(declare-const A Lst)
(assert (and (unique A) (list x (dedup A))))
(assert (not (list x A)))
(check-sat)
