"""The kts command: parse, call, show."""
