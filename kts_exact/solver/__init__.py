"""The tests on a patch, the searches that use them, exact finishing, and the result."""
