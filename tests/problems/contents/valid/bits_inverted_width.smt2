(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((digit (bit Int) (higher Loc))))
(declare-heap (Loc Cell))
(declare-datatype Bin ((End) (Zero (halved Bin)) (One (rest Bin))))
(define-fun-rec number ((x Loc) (b Bin)) Bool (or (and (= x (as nil Loc)) (= b End) sep.emp) (exists ((u
  Loc) (c Bin)) (and (= b (Zero c)) (sep (pto x (digit 0 u)) (number u c)))) (exists ((u Loc) (c
  Bin)) (and (= b (One c)) (sep (pto x (digit 1 u)) (number u c))))))
(define-fun-rec width ((b Bin)) Int (match b ((End 0) ((Zero c) (+ 1 (width c))) ((One c) (+ 1
  (width c))))))
(define-fun-rec invert ((b Bin)) Bin (match b ((End End) ((Zero c) (One (invert c))) ((One c) (Zero
  (invert c))))))
(define-fun-rec digits ((x Loc) (n Int)) Bool (or (and (= x (as nil Loc)) (= n 0) sep.emp) (exists ((u
  Loc) (d Int)) (sep (pto x (digit d u)) (digits u (- n 1))))))
(declare-const x Loc)
(declare-const b Bin)
(assert (number x (invert b)))
(assert (not (digits x (width b))))
(check-sat)
