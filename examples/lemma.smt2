; A list that holds a tree's keys in order has a cell for each node.
(set-logic ALL)
(declare-sort Loc 0)
(declare-datatype Node ((node (key Int) (next Loc))))
(declare-heap (Loc Node))
(declare-datatype Keys ((none) (more (first Int) (rest Keys))))
(declare-datatype Tree ((tip) (fork (left Tree) (root Int) (right Tree))))

(define-fun-rec onto ((t Tree) (s Keys)) Keys
  (match t ((tip s) ((fork l k r) (onto l (more k (onto r s)))))))
(define-fun-rec nodes ((t Tree)) Int (match t ((tip 0) ((fork l k r) (+ 1 (nodes l) (nodes r))))))
(define-fun-rec length ((s Keys)) Int (match s ((none 0) ((more k r) (+ 1 (length r))))))

(define-fun-rec holds ((x Loc) (s Keys)) Bool
  (or (and (= x sep.nil) (= s none) sep.emp)
      (exists ((k Int) (u Loc) (r Keys)) (and (= s (more k r)) (sep (pto x (node k u)) (holds u r))))))
(define-fun-rec cells ((x Loc) (n Int)) Bool
  (or (and (= x sep.nil) (= n 0) sep.emp)
      (exists ((k Int) (u Loc)) (sep (pto x (node k u)) (cells u (- n 1))))))

(declare-lemma counted ((x Loc) (s Keys)) (holds x s) (cells x (length s)))

(declare-const x Loc)
(declare-const t Tree)
(assert (holds x (onto t none)))
(assert (not (cells x (nodes t))))
(check-sat)
