(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (result Int) (left Loc) (right Loc))))
(declare-heap (Loc Cell))
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(define-fun-rec memo ((x Loc) (S (Set Int))) Bool (or (and (= x (as nil Loc)) (= S (as set.empty
  (Set Int))) sep.emp) (exists ((k Int) (a Loc) (b Loc) (L (Set Int)) (R (Set Int))) (and (= S
  (set.insert k (set.union L R))) (sep (pto x (node k (f k) a b)) (memo a L) (memo b R))))))
(define-fun-rec bykey ((x Loc) (lo Int) (hi Int)) Bool (or (and (= x (as nil Loc)) sep.emp) (exists ((k
  Int) (a Loc) (b Loc)) (and (<= lo k hi) (sep (pto x (node k (f k) a b)) (bykey a lo k) (bykey b k
  hi))))))
(declare-const x Loc)
(declare-const a Int)
(declare-const b Int)
(assert (bykey x a b))
(assert (not (exists ((S (Set Int))) (and (forall ((k Int)) (=> (set.member k S) (<= a k b))) (memo
  x S)))))
(check-sat)
