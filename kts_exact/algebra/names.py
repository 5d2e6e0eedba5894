"""The earlier home of `kts_exact.names`."""

from kts_exact.names import alphabetical, checked_names, default_names

__all__ = ["alphabetical", "checked_names", "default_names"]
