; A left spine and the tree that hangs from it are one tree.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec bush ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref)) (sep (pto x (fork l r)) (bush l) (bush r)))))

(define-fun-rec spine ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref)) (sep (pto x (fork l r)) (spine l y) (bush r)))))

(declare-const t Ref)
(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (sep (spine x y) (bush y) (pto t (fork x (as nil Ref)))))
(define-fun requires () Bool (bush x))
(define-fun ensures () Bool (bush x))
(define-fun goal () Bool (bush t))
