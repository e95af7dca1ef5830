(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (next Loc))))
(declare-heap (Loc Cell))
(declare-datatype Lst ((Nil) (Cons (hd Int) (tl Lst))))
(define-fun-rec snoc ((l Lst) (k Int)) Lst (match l ((Nil (Cons k Nil)) ((Cons v r) (Cons v (snoc r
  k))))))
(define-fun-rec mem ((k Int) (l Lst)) Bool (match l ((Nil false) ((Cons v r) (or (= k v) (mem k
  r))))))
(define-fun-rec list ((x Loc) (l Lst)) Bool (or (and (= x (as sep.nil Loc)) (= l Nil) sep.emp)
  (exists ((u Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (node v u)) (list u r))))))
(define-fun-rec removeone ((k Int) (l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (ite (= k v) r (Cons
  v (removeone k r)))))))
(declare-const x Loc)
(declare-const A Lst)
(declare-const k Int)
(assert (and (not (mem k A)) (list x (removeone k (snoc A k)))))
(assert (not (list x A)))
(check-sat)
