"""Every limit on what `proofs-check` is asked. They are checked before any work starts."""

MAX_DEGREE = 60
MAX_CASES = 200
MAX_SAMPLES = 100_000
MAX_BITS = 4096
MAX_CONSTANT_DIGITS = 2000
