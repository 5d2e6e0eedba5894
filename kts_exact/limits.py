"""Every limit on input. They are checked before FLINT, which aborts when memory runs out."""

MAX_UNKNOWNS = 32
MAX_DEGREE = 5_000
MAX_DIGITS = 1_000_000
MAX_DENSE_COEFFICIENTS = 4_000_000
