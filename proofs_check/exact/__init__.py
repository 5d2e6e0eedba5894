"""Exact tools that know nothing of the paper."""
