; The tree below a left spine.
(declare-sort Ref 0)
(declare-datatype Fork ((fork (low Ref) (high Ref))))
(declare-heap (Ref Fork))

(define-fun-rec bush ((x Ref)) Bool
  (or (and (= x (as nil Ref)) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref)) (sep (pto x (fork l r)) (bush l) (bush r)))))

(define-fun-rec spine ((x Ref) (y Ref)) Bool
  (or (and (= x y) (_ emp Ref Fork))
      (exists ((l Ref) (r Ref)) (sep (pto x (fork l r)) (spine l y) (bush r)))))

(declare-const x Ref)
(declare-const y Ref)

(define-fun state () Bool (spine x y))
(define-fun requires () Bool (bush x))
(define-fun missing () Bool (bush y))
