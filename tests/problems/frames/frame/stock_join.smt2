; The bag of two segments.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec stock ((x Ref) (y Ref) (G (Bag Int))) Bool
  (or (and (= x y) (= G (as bag.empty (Bag Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (G1 (Bag Int)))
        (and (= G (bag.union_disjoint (bag k 1) G1)) (sep (pto x (entry u k)) (stock u y G1))))))

(declare-const G (Bag Int))
(declare-const G1 (Bag Int))
(declare-const G2 (Bag Int))
(declare-const G4 (Bag Int))
(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool (sep (stock x y G1) (stock y (as nil Ref) G2) (stock z (as nil Ref) G4)))
(define-fun requires ((G3 (Bag Int))) Bool (stock x (as nil Ref) G3))
(define-fun ensures ((G3 (Bag Int))) Bool (and (= G G3) (_ emp Ref Entry)))
(define-fun goal () Bool (and (= G (bag.union_disjoint G2 G1)) (stock z (as nil Ref) G4)))
