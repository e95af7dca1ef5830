(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((step (code Int) (arg Int) (then Loc))))
(declare-heap (Loc Cell))
(declare-datatype Prog ((Halt) (Plus (amount Int) (afterPlus Prog)) (Flip (afterFlip Prog))))
(define-fun-rec andthen ((g Prog) (o Prog)) Prog (match g ((Halt o) ((Plus v r) (Plus v (andthen r
  o))) ((Flip r) (Flip (andthen r o))))))
(define-fun-rec tidy ((g Prog)) Prog (match g ((Halt Halt) ((Plus v r) (ite (= v 0) (tidy r) (Plus v
  (tidy r)))) ((Flip r) (Flip (tidy r))))))
(define-fun-rec program ((x Loc) (g Prog)) Bool (or (and (= x (as sep.nil Loc)) (= g Halt) sep.emp)
  (exists ((u Loc) (v Int) (r Prog)) (and (= g (Plus v r)) (sep (pto x (step 0 v u)) (program u
  r)))) (exists ((u Loc) (r Prog)) (and (= g (Flip r)) (sep (pto x (step 1 0 u)) (program u r))))))
(declare-const x Loc)
(declare-const P Prog)
(declare-const Q Prog)
(assert (program x (andthen (tidy P) (tidy Q))))
(assert (not (program x (tidy (andthen P Q)))))
(check-sat)
