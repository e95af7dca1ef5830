; A number is found if it is in the range.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec counting ((x Ref) (y Ref) (i Int) (j Int)) Bool
  (or (and (= x y) (= i j) (_ emp Ref Entry))
      (exists ((u Ref)) (sep (pto x (entry u i)) (counting u y (+ i 1) j)))))

(declare-const i Int)
(declare-const j Int)
(declare-const k Int)
(declare-const x Ref)

(define-fun state () Bool (counting x (as nil Ref) i j))
(define-fun requires ((t Ref) (u Ref)) Bool (pto t (entry u k)))
(define-fun missing () Bool (and (<= i k) (< k j) (_ emp Ref Entry)))
