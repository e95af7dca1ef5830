(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (tag Int) (left Loc) (right Loc))))
(declare-heap (Loc Cell))
(declare-datatype Expr ((Lit (value Int)) (Neg (arg Expr)) (Add (one Expr) (other Expr))))
(define-fun-rec ast ((x Loc) (e Expr)) Bool (match e (((Lit v) (pto x (node v (as nil Loc) (as nil
  Loc)))) ((Neg f) (exists ((a Loc)) (sep (pto x (node 0 a (as nil Loc))) (ast a f)))) ((Add f g)
  (exists ((a Loc) (b Loc)) (sep (pto x (node 0 a b)) (ast a f) (ast b g)))))))
(define-fun-rec weight ((e Expr)) Int (match e (((Lit v) 1) ((Neg f) (+ 1 (weight f))) ((Add f g) (+
  1 (weight f) (weight g))))))
(define-fun-rec cells ((x Loc) (n Int)) Bool (or (and (= x (as nil Loc)) (= n 0) sep.emp) (exists ((t
  Int) (a Loc) (b Loc) (i Int)) (sep (pto x (node t a b)) (cells a i) (cells b (- n i 1))))))
(declare-const x Loc)
(declare-const e Expr)
(assert (ast x e))
(assert (not (cells x (weight e))))
(check-sat)
