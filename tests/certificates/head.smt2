; Both factors are as long as y, and z is not twice as long.
(declare-const y String)
(declare-const z String)
(assert (str.in_re z (re.++ (str.to_re y) (str.to_re "ab") (str.to_re y))))
(assert (= (str.len z) (+ (* 2 (str.len y)) 3)))
(check-sat)
