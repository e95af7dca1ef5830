; Only the root of a heap is known.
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

(define-fun state () Bool (pto x (knot l r d)))
(define-fun requires () Bool (minheap x lo))
(define-fun missing () Bool (and (<= lo d) (sep (minheap l d) (minheap r d))))
