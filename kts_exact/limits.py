"""Every limit on input. They are checked before FLINT, which aborts when memory runs out."""

import math

MAX_UNKNOWNS = 32
MAX_DEGREE = 5_000
MAX_DIGITS = 1_000_000
MAX_DENSE_COEFFICIENTS = 4_000_000
MAX_TERMS = 4_000_000
# All the coefficients of a system together, each equation's over one denominator.
MAX_TOTAL_DIGITS = 600_000_000
MAX_NESTING = 10_000
MAX_NAME_LENGTH = 100
MAX_FILE_BYTES = 2**28
# What the long exponents of one file, as in 1e99999, may add up to.
MAX_IMPLIED_DIGITS = 50_000_000
# Multiplying out may take this many steps (a step is about one machine multiplication), and
# more for each character, so that a long input is never refused for its length alone.
MAX_EXPANSION_STEPS = 2_000_000_000
STEPS_PER_CHARACTER = 1_000

MAX_BITS = math.ceil(MAX_DIGITS * math.log2(10))
MAX_TOTAL_BITS = math.ceil(MAX_TOTAL_DIGITS * math.log2(10))
