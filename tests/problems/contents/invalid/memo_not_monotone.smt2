(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (result Int) (left Loc) (right Loc))))
(declare-heap (Loc Cell))
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(define-fun-rec bykey ((x Loc) (lo Int) (hi Int)) Bool (or (and (= x (as nil Loc)) sep.emp) (exists ((k
  Int) (a Loc) (b Loc)) (and (<= lo k hi) (sep (pto x (node k (f k) a b)) (bykey a lo k) (bykey b k
  hi))))))
(define-fun-rec byresult ((x Loc) (lo Int) (hi Int)) Bool (or (and (= x (as nil Loc)) sep.emp) (exists
  ((k Int) (v Int) (a Loc) (b Loc)) (and (<= lo v hi) (sep (pto x (node k v a b)) (byresult a lo v)
  (byresult b v hi))))))
(declare-const x Loc)
(declare-const a Int)
(declare-const b Int)
(assert (bykey x a b))
(assert (not (byresult x (f a) (f b))))
(check-sat)
