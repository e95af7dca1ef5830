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
(declare-const x Loc)
(declare-const y Loc)
(declare-const s Files)
(declare-const n Int)
(assert (sep (disk x y s) (pto y (entry n (as nil Loc) (as nil Loc)))))
(assert (not (exists ((t Files)) (and (= (usage t) (+ (usage s) n)) (disk x (as nil Loc) t)))))
(check-sat)
