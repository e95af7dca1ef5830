(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (key Int) (result Int) (left Loc) (right Loc))))
(declare-heap (Loc Cell))
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(define-fun-rec memo ((x Loc) (S (Set Int))) Bool (or (and (= x (as nil Loc)) (= S (as set.empty
  (Set Int))) sep.emp) (exists ((k Int) (a Loc) (b Loc) (L (Set Int)) (R (Set Int))) (and (= S
  (set.insert k (set.union L R))) (sep (pto x (node k (f k) a b)) (memo a L) (memo b R))))))
(define-fun-rec table ((x Loc) (m (Array Int Int))) Bool (or (and (= x (as nil Loc)) sep.emp) (exists
  ((k Int) (a Loc) (b Loc)) (sep (pto x (node k (select m k) a b)) (table a m) (table b m)))))
(declare-const x Loc)
(declare-const S (Set Int))
(declare-const m (Array Int Int))
(assert (and (forall ((k Int)) (=> (set.member k S) (= (select m k) (f k)))) (memo x S)))
(assert (not (table x m)))
(check-sat)
