; Boolean fields, constants and parameters.
(declare-sort Ref 0)
(declare-datatype Mark ((mark (to Ref) (on Bool))))
(declare-heap (Ref Mark))

(define-fun-rec stripes ((x Ref) (B Bool)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Mark))
      (exists ((u Ref)) (sep (pto x (mark u B)) (stripes u (not B))))))

(declare-const B Bool)
(declare-const B2 Bool)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (and (distinct x (as nil Ref)) (stripes x B)))
(define-fun requires ((a Ref) (B1 Bool)) Bool (pto x (mark a B1)))
(define-fun ensures ((a Ref) (B1 Bool)) Bool (and (= res a) (= B2 B1) (_ emp Ref Mark)))
(define-fun goal () Bool (and (= B2 B) (stripes res (not B))))
