; A list that has a member has a first cell.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec keys ((x Ref) (y Ref) (S (Set Int))) Bool
  (or (and (= x y) (= S (as set.empty (Set Int))) (_ emp Ref Entry))
      (exists ((u Ref) (k Int) (S1 (Set Int)))
        (and (= S (set.union (set.singleton k) S1)) (sep (pto x (entry u k)) (keys u y S1))))))

(declare-const S (Set Int))
(declare-const d Int)
(declare-const j Int)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (and (set.member d S) (keys x (as nil Ref) S)))
(define-fun requires ((a Ref) (k Int)) Bool (pto x (entry a k)))
(define-fun ensures ((a Ref) (k Int)) Bool (and (= res a) (= j k) (_ emp Ref Entry)))
(define-fun goal () Bool
  (exists ((S1 (Set Int))) (and (or (= j d) (set.member d S1)) (keys res (as nil Ref) S1))))
