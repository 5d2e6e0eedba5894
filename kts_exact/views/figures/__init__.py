"""Matplotlib figures. Only `kts_exact.plot` imports these, after checking for Matplotlib."""
