; The rest of a list holds the rest of its bag.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec stock ((x Ref) (y Ref) (G (Bag Int))) Bool
  (or (and (= x y) (= G (as bag.empty (Bag Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (G1 (Bag Int)))
        (and (= G (bag.union_disjoint (bag k 1) G1)) (sep (pto x (entry u k)) (stock u y G1))))))

(declare-const G (Bag Int))
(declare-const G1 (Bag Int))
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (stock x y G1))
(define-fun requires () Bool (stock x (as nil Ref) G))
(define-fun missing () Bool
  (exists ((G2 (Bag Int))) (and (= G (bag.union_disjoint G1 G2)) (stock y (as nil Ref) G2))))
