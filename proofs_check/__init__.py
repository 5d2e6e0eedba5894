"""Proofs of the paper's claims at a given degree. The interface is the command `proofs-check`."""
