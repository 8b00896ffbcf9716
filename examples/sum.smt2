; Two integers cannot both be positive and add up to less than 2.
(declare-const x Int)
(declare-const y Int)
(assert (and (< 0 x) (< 0 y) (< (+ x y) 2)))
(check-sat)
