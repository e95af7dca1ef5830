; Each cell points to the owner of its list.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec owned ((x Ref) (y Ref) (p Ref)) Bool
  (or (and (= x y) (_ emp Ref Fork)) (exists ((u Ref)) (sep (pto x (fork u p)) (owned u y p)))))

(declare-const p Ref)
(declare-const res Ref)
(declare-const x Ref)
(declare-const y Ref)
(declare-const z Ref)

(define-fun state () Bool
  (and (distinct y z) (sep (owned x y p) (owned y z p) (pto p (fork x (as nil Ref))))))
(define-fun requires ((a Ref) (b Ref)) Bool (pto y (fork a b)))
(define-fun ensures ((a Ref) (b Ref)) Bool (and (= res b) (pto y (fork a b))))
(define-fun goal () Bool (and (= res p) (sep (owned x z p) (pto p (fork x (as nil Ref))))))
