(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (next Loc))))
(declare-heap (Loc Cell))
(declare-datatype Lst ((Nil) (Cons (hd Int) (tl Lst))))
(define-fun-rec above ((k Int) (l Lst)) Bool (match l ((Nil true) ((Cons v r) (and (<= k v) (above k
  r))))))
(define-fun-rec sorted ((l Lst)) Bool (match l ((Nil true) ((Cons v r) (and (above v r) (sorted
  r))))))
(define-fun-rec list ((x Loc) (l Lst)) Bool (or (and (= x (as sep.nil Loc)) (= l Nil) sep.emp)
  (exists ((u Loc) (v Int) (r Lst)) (and (= l (Cons v r)) (sep (pto x (node v u)) (list u r))))))
(define-fun-rec atleastlist ((x Loc) (k Int)) Bool (or (and (= x (as sep.nil Loc)) sep.emp) (exists
  ((u Loc) (v Int)) (and (<= k v) (sep (pto x (node v u)) (atleastlist u k))))))
(define-fun-rec deltas ((k Int) (l Lst)) Lst (match l ((Nil Nil) ((Cons v r) (Cons (- v k) (deltas v
  r))))))
(declare-const x Loc)
(declare-const A Lst)
(assert (and (sorted A) (list x (deltas 0 A))))
(assert (not (atleastlist x 0)))
(check-sat)
