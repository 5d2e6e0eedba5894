"""Certificates: the writer, and a verifier that shares no code with the solver."""
