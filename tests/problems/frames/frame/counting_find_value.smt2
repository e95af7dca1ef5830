; The cell that holds a given number, in a list that counts up.
(declare-sort Ref 0)
(declare-datatype Entry ((entry (to Ref) (val Int))))
(declare-heap (Ref Entry))

(define-fun-rec counting ((x Ref) (y Ref) (i Int) (j Int)) Bool
  (or (and (= x y) (= i j) (_ emp Ref Entry))
      (exists ((u Ref)) (sep (pto x (entry u i)) (counting u y (+ i 1) j)))))

(declare-const i Int)
(declare-const j Int)
(declare-const k Int)
(declare-const res Ref)
(declare-const x Ref)

(define-fun state () Bool (and (<= i k) (< k j) (counting x (as nil Ref) i j)))
(define-fun requires ((t Ref) (u Ref)) Bool (pto t (entry u k)))
(define-fun ensures ((t Ref) (u Ref)) Bool (and (= res t) (pto t (entry u k))))
(define-fun goal () Bool
  (exists ((w Ref))
    (sep (counting x res i k) (pto res (entry w k)) (counting w (as nil Ref) (+ k 1) j))))
