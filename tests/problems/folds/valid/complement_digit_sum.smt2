(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((digit (bit Int) (higher Loc))))
(declare-heap (Loc Cell))
(declare-datatype Bits ((End) (Zero (afterZero Bits)) (One (afterOne Bits))))
(define-fun-rec complement ((b Bits)) Bits (match b ((End End) ((Zero r) (One (complement r))) ((One
  r) (Zero (complement r))))))
(define-fun-rec width ((b Bits)) Int (match b ((End 0) ((Zero r) (+ 1 (width r))) ((One r) (+ 1
  (width r))))))
(define-fun-rec ones ((b Bits)) Int (match b ((End 0) ((Zero r) (ones r)) ((One r) (+ 1 (ones
  r))))))
(define-fun-rec binary ((x Loc) (b Bits)) Bool (or (and (= x (as sep.nil Loc)) (= b End) sep.emp)
  (exists ((u Loc) (r Bits)) (and (= b (Zero r)) (sep (pto x (digit 0 u)) (binary u r)))) (exists
  ((u Loc) (r Bits)) (and (= b (One r)) (sep (pto x (digit 1 u)) (binary u r))))))
(define-fun-rec digitsum ((x Loc) (n Int)) Bool (or (and (= x (as sep.nil Loc)) (= n 0) sep.emp)
  (exists ((u Loc) (v Int)) (sep (pto x (digit v u)) (digitsum u (- n v))))))
(declare-const x Loc)
(declare-const D Bits)
(assert (binary x (complement D)))
(assert (not (digitsum x (- (width D) (ones D)))))
(check-sat)
