; The root of a heap is below both subheaps.
(declare-sort Ref 0)
(declare-datatype Knot ((knot (low Ref) (high Ref) (val Int))))
(declare-heap (Ref Knot))

(define-fun-rec minheap ((x Ref) (lo Int)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Knot))
      (exists ((l Ref) (r Ref) (k Int))
        (and (<= lo k) (sep (pto x (knot l r k)) (minheap l k) (minheap r k))))))

(declare-const d Int)
(declare-const l Ref)
(declare-const lo Int)
(declare-const r Ref)
(declare-const x Ref)

(define-fun state () Bool (and (distinct x (as nil Ref)) (minheap x lo)))
(define-fun requires ((a Ref) (b Ref) (k Int)) Bool (pto x (knot a b k)))
(define-fun ensures ((a Ref) (b Ref) (k Int)) Bool (and (= l a) (= r b) (= d k) (_ emp Ref Knot)))
(define-fun goal () Bool (and (<= lo d) (sep (minheap l d) (minheap r d))))
