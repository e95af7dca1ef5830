(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((fork (left Loc) (item Int) (right Loc))))
(declare-heap (Loc Cell))
(declare-datatype Ex ((Num (val Int)) (Add (lhs Ex) (rhs Ex))))
(define-fun-rec evalfrom ((k Int) (e Ex)) Int (match e (((Num v) (+ k v)) ((Add a b) (evalfrom
  (evalfrom k a) b)))))
(define-fun-rec expr ((x Loc) (e Ex)) Bool (or (exists ((v Int)) (and (= e (Num v)) (pto x (fork (as
  sep.nil Loc) v (as sep.nil Loc))))) (exists ((p Loc) (q Loc) (a Ex) (b Ex)) (and (= e (Add a b))
  (sep (pto x (fork p 0 q)) (expr p a) (expr q b))))))
(define-fun-rec valued ((x Loc) (n Int)) Bool (or (pto x (fork (as sep.nil Loc) n (as sep.nil Loc)))
  (exists ((p Loc) (q Loc) (i Int) (j Int)) (and (= n (+ i j)) (sep (pto x (fork p 0 q)) (valued p
  i) (valued q j))))))
(declare-const x Loc)
(declare-const X Ex)
(assert (expr x X))
(assert (not (valued x (evalfrom 0 X))))
(check-sat)
