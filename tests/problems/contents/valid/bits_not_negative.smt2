(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((digit (bit Int) (higher Loc))))
(declare-heap (Loc Cell))
(declare-datatype Bin ((End) (Zero (halved Bin)) (One (rest Bin))))
(define-fun-rec number ((x Loc) (b Bin)) Bool (or (and (= x (as nil Loc)) (= b End) sep.emp) (exists ((u
  Loc) (c Bin)) (and (= b (Zero c)) (sep (pto x (digit 0 u)) (number u c)))) (exists ((u Loc) (c
  Bin)) (and (= b (One c)) (sep (pto x (digit 1 u)) (number u c))))))
(define-fun-rec value ((b Bin)) Int (match b ((End 0) ((Zero c) (* 2 (value c))) ((One c) (+ 1 (* 2
  (value c)))))))
(define-fun-rec invert ((b Bin)) Bin (match b ((End End) ((Zero c) (One (invert c))) ((One c) (Zero
  (invert c))))))
(declare-const x Loc)
(declare-const b Bin)
(assert (number x b))
(assert (not (and (<= 0 (value b)) (number x (invert (invert b))))))
(check-sat)
