(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((node (tag Int) (left Loc) (right Loc))))
(declare-heap (Loc Cell))
(declare-datatype Expr ((Lit (value Int)) (Neg (arg Expr)) (Add (one Expr) (other Expr))))
(define-fun-rec ast ((x Loc) (e Expr)) Bool (match e (((Lit v) (pto x (node v (as nil Loc) (as nil
  Loc)))) ((Neg f) (exists ((a Loc)) (sep (pto x (node 0 a (as nil Loc))) (ast a f)))) ((Add f g)
  (exists ((a Loc) (b Loc)) (sep (pto x (node 0 a b)) (ast a f) (ast b g)))))))
(define-fun-rec eval ((e Expr)) Int (match e (((Lit v) v) ((Neg f) (- (eval f))) ((Add f g) (+ (eval
  f) (eval g))))))
(define-fun-rec worth ((x Loc) (n Int)) Bool (or (pto x (node n (as nil Loc) (as nil Loc))) (exists
  ((a Loc)) (sep (pto x (node 0 a (as nil Loc))) (worth a (- n)))) (exists ((a Loc) (b Loc) (i Int))
  (sep (pto x (node 0 a b)) (worth a i) (worth b (- n i))))))
(declare-const x Loc)
(declare-const n Int)
(assert (worth x n))
(assert (not (exists ((e Expr)) (and (= (eval e) n) (ast x e)))))
(check-sat)
