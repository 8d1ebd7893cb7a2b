"""The integrals of the method of moments, each written once, in real arithmetic, for any kind of number.

Lengths are in radians of phase (k = 1), impedances in units of η, and the time factor is exp(+jωt).
`codegen` makes each formula's value, complex step, tangent and adjoint from the text here.
"""
