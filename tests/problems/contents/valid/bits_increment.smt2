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
(define-fun-rec next ((b Bin)) Bin (match b ((End (One End)) ((Zero c) (One c)) ((One c) (Zero (next
  c))))))
(define-fun-rec worth ((x Loc) (n Int)) Bool (or (and (= x (as nil Loc)) (= n 0) sep.emp) (exists ((u
  Loc) (d Int) (m Int)) (and (<= 0 d 1) (= n (+ d (* 2 m))) (sep (pto x (digit d u)) (worth u
  m))))))
(declare-const x Loc)
(declare-const b Bin)
(assert (number x (next b)))
(assert (not (worth x (+ (value b) 1))))
(check-sat)
