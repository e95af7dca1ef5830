; Spen's dialect: a cell in front of a sorted list is a sorted list, if its key is the least.
(set-logic QF_SLRDI)
(declare-sort Item 0)
(declare-fun link () (Field Item Item))
(declare-fun key () (Field Item Int))

(define-fun rising ((?at Item) (?keys BagInt)) Space (tospace (or
  (and (= ?at nil) (= ?keys emptybag))
  (exists ((?rest Item) (?k Int) (?later BagInt))
    (and (tobool (ssep (pto ?at (sref (ref link ?rest) (ref key ?k))) (rising ?rest ?later)))
         (= ?keys (bagunion (bag ?k) ?later))
         (<= (bag ?k) ?later))))))

(declare-fun first () Item)
(declare-fun second () Item)
(declare-fun least () Int)
(declare-fun others () BagInt)
(declare-fun before () SetLoc)
(declare-fun after () SetLoc)

(assert (and (< (bag least) others)
             (tobool (ssep (pto first (sref (ref link second) (ref key least)))
                           (index before (rising second others))))))
(assert (not (tobool (index after (rising first (bagunion others (bag least)))))))
(check-sat)
