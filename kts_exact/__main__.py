"""`python -m kts_exact` is the `kts` command."""

from kts_exact.cli.main import main

if __name__ == "__main__":
    main()
