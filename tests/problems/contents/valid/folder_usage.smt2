(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((entry (bytes Int) (inside Loc) (beside Loc))))
(declare-heap (Loc Cell))
(declare-datatypes ((File 0) (Files 0)) (((Item (own Int) (children Files))) ((Done) (Also (head
  File) (tail Files)))))
(define-fun-rec disk ((x Loc) (y Loc) (s Files)) Bool (or (and (= x y) (= s Done) sep.emp) (exists ((n
  Int) (a Loc) (u Loc) (c Files) (t Files)) (and (= s (Also (Item n c) t)) (sep (pto x (entry n a
  u)) (disk a (as nil Loc) c) (disk u y t))))))
(define-fun-rec usage ((s Files)) Int (ite (= s Done) 0 (+ (own (head s)) (usage (children (head
  s))) (usage (tail s)))))
(define-fun-rec used ((x Loc) (n Int)) Bool (or (and (= x (as nil Loc)) (= n 0) sep.emp) (exists ((k
  Int) (a Loc) (u Loc) (i Int)) (sep (pto x (entry k a u)) (used a i) (used u (- n i k))))))
(declare-const x Loc)
(declare-const s Files)
(assert (disk x (as nil Loc) s))
(assert (not (used x (usage s))))
(check-sat)
