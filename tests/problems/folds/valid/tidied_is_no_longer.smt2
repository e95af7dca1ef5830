(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((step (code Int) (arg Int) (then Loc))))
(declare-heap (Loc Cell))
(declare-datatype Prog ((Halt) (Plus (amount Int) (afterPlus Prog)) (Flip (afterFlip Prog))))
(define-fun-rec tidy ((g Prog)) Prog (match g ((Halt Halt) ((Plus v r) (ite (= v 0) (tidy r) (Plus v
  (tidy r)))) ((Flip r) (Flip (tidy r))))))
(define-fun-rec steps ((g Prog)) Int (match g ((Halt 0) ((Plus v r) (+ 1 (steps r))) ((Flip r) (+ 1
  (steps r))))))
(define-fun-rec program ((x Loc) (g Prog)) Bool (or (and (= x (as sep.nil Loc)) (= g Halt) sep.emp)
  (exists ((u Loc) (v Int) (r Prog)) (and (= g (Plus v r)) (sep (pto x (step 0 v u)) (program u
  r)))) (exists ((u Loc) (r Prog)) (and (= g (Flip r)) (sep (pto x (step 1 0 u)) (program u r))))))
(define-fun-rec codesize ((x Loc) (n Int)) Bool (or (and (= x (as sep.nil Loc)) (= n 0) sep.emp)
  (exists ((u Loc) (c Int) (w Int)) (sep (pto x (step c w u)) (codesize u (- n 1))))))
(declare-const x Loc)
(declare-const P Prog)
(assert (program x (tidy P)))
(assert (not (exists ((m Int)) (and (<= m (steps P)) (codesize x m)))))
(check-sat)
