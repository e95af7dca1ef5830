; A tree is no deeper than it has nodes.
(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Node ((node (left Loc) (right Loc))))
(declare-heap (Loc Node))
(declare-datatype Shape ((tip) (fork (first Shape) (second Shape))))

(define-fun-rec nodes ((s Shape)) Int (match s ((tip 0) ((fork a b) (+ 1 (nodes a) (nodes b))))))

(define-fun-rec tree ((x Loc) (s Shape)) Bool
  (or (and (= x sep.nil) (= s tip) sep.emp)
      (exists ((l Loc) (r Loc) (a Shape) (b Shape))
        (and (= s (fork a b)) (sep (pto x (node l r)) (tree l a) (tree r b))))))
(define-fun-rec within ((x Loc) (depth Int)) Bool
  (or (and (= x sep.nil) (<= 0 depth) sep.emp)
      (exists ((l Loc) (r Loc))
        (sep (pto x (node l r)) (within l (- depth 1)) (within r (- depth 1))))))

(declare-lemma roomy ((x Loc) (s Shape) (n Int)) (and (tree x s) (<= (nodes s) n)) (within x n))

(declare-const handle Loc)
(declare-const x Loc)
(declare-const s Shape)
(assert (sep (pto handle (node x sep.nil)) (tree x s)))
(assert (not (sep (pto handle (node x sep.nil)) (within x (nodes s)))))
(check-sat)
