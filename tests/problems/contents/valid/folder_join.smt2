(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Cell ((entry (bytes Int) (inside Loc) (beside Loc))))
(declare-heap (Loc Cell))
(declare-datatypes ((File 0) (Files 0)) (((Item (own Int) (children Files))) ((Done) (Also (head
  File) (tail Files)))))
(define-fun-rec disk ((x Loc) (y Loc) (s Files)) Bool (or (and (= x y) (= s Done) sep.emp) (exists ((n
  Int) (a Loc) (u Loc) (c Files) (t Files)) (and (= s (Also (Item n c) t)) (sep (pto x (entry n a
  u)) (disk a (as nil Loc) c) (disk u y t))))))
(define-fun-rec both ((s Files) (t Files)) Files (match s ((Done t) ((Also f r) (Also f (both r
  t))))))
(declare-const x Loc)
(declare-const y Loc)
(declare-const s Files)
(declare-const t Files)
(assert (sep (disk x y s) (disk y (as nil Loc) t)))
(assert (not (disk x (as nil Loc) (both s t))))
(check-sat)
