; Two loops over one word, whose heads are different witnesses.
(declare-const y String)
(declare-const z String)
(assert (str.in_re z (re.+ (str.to_re y))))
(assert (str.in_re z (re.* (str.to_re y))))
(assert (not (str.prefixof y z)))
(check-sat)
