(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((digit (bit Int) (higher Loc))))
(declare-heap (Loc Cell))
(declare-datatype Bits ((End) (Zero (afterZero Bits)) (One (afterOne Bits))))
(define-fun-rec ones ((b Bits)) Int (match b ((End 0) ((Zero r) (ones r)) ((One r) (+ 1 (ones
  r))))))
(define-fun-rec binary ((x Loc) (b Bits)) Bool (or (and (= x (as sep.nil Loc)) (= b End) sep.emp)
  (exists ((u Loc) (r Bits)) (and (= b (Zero r)) (sep (pto x (digit 0 u)) (binary u r)))) (exists
  ((u Loc) (r Bits)) (and (= b (One r)) (sep (pto x (digit 1 u)) (binary u r))))))
(define-fun-rec number ((x Loc) (n Int)) Bool (or (and (= x (as sep.nil Loc)) (= n 0) sep.emp)
  (exists ((u Loc) (v Int) (m Int)) (and (= n (+ v (* 2 m))) (sep (pto x (digit v u)) (number u
  m))))))
(declare-const x Loc)
(declare-const D Bits)
(assert (binary x D))
(assert (not (exists ((m Int)) (and (<= (ones D) m) (number x m)))))
(check-sat)
