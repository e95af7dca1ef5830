; Astral's dialect: run it with --dialect astral. Two cells that know each other are a list.
(declare-sort DLS_t 0)
(declare-heap (DLS_t DLS_t))
(declare-const front DLS_t)
(declare-const back DLS_t)
(declare-const beyond DLS_t)

(assert (sep (= beyond nil) (pto front (c_dls back nil)) (pto back (c_dls beyond front))))
(assert (not (dls front back nil nil)))
(check-sat)
