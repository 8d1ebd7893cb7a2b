"""Turns a formula, written once in plain Python, into machine code for its value and its derivatives.

A formula is run a single time on stand-in numbers, and their arithmetic writes the vector instructions that
numba then compiles and caches. The kind of number decides what is written:

    Lanes      eight doubles at once                       the value
    Stepped    a complex number made of two Lanes          the complex step
    Traced     Lanes that note their partial derivatives   the tangent and the adjoint

Nothing here knows any physics.
"""
