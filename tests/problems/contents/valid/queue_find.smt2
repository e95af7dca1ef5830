(set-logic ALL)
(declare-sort Loc 0)
(declare-sort Job 0)
(declare-datatype Cell ((node (job Job) (next Loc))))
(declare-heap (Loc Cell))
(declare-datatype Jobs ((None) (More (first Job) (rest Jobs))))
(define-fun-rec line ((x Loc) (y Loc) (s Jobs)) Bool (or (and (= x y) (= s None) sep.emp) (exists ((u
  Loc) (j Job) (t Jobs)) (and (= s (More j t)) (sep (pto x (node j u)) (line u y t))))))
(define-fun-rec waits ((j Job) (s Jobs)) Bool (and ((_ is More) s) (or (= j (first s)) (waits j
  (rest s)))))
(declare-const x Loc)
(declare-const s Jobs)
(declare-const j Job)
(assert (and (waits j s) (line x (as nil Loc) s)))
(assert (not (exists ((y Loc) (u Loc) (p Jobs) (q Jobs)) (sep (line x y p) (pto y (node j u)) (line
  u (as nil Loc) q)))))
(check-sat)
