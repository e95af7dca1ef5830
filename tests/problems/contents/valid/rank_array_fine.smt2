(set-logic ALL)
(declare-sort Loc 0)
(declare-sort Item 0)
(declare-datatype Cell ((node (item Item) (cache Int) (next Loc))))
(declare-heap (Loc Cell))
(declare-fun cost (Item) Int)
(declare-fun before (Item Item) Bool)
(declare-fun fine (Item) Bool)
(define-fun-rec checked ((x Loc)) Bool (or (and (= x (as nil Loc)) sep.emp) (exists ((u Loc) (i Item) (c
  Int)) (and (fine i) (sep (pto x (node i c u)) (checked u))))))
(define-fun-rec stored ((x Loc) (k Int) (n Int) (a (Array Int Item))) Bool (or (and (= x (as nil
  Loc)) (= k n) sep.emp) (exists ((u Loc) (c Int)) (sep (pto x (node (select a k) c u)) (stored u (+ k
  1) n a)))))
(declare-const x Loc)
(declare-const n Int)
(declare-const a (Array Int Item))
(assert (and (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (fine (select a k)))) (stored x 0 n a)))
(assert (not (checked x)))
(check-sat)
