"""Where the `kts` command and `python -m kts_exact` start."""

from typing import NoReturn


def main() -> NoReturn:
    # The command's own handler exists only once its imports are done.
    try:
        from kts_exact.cli.main import main as command
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    command()


if __name__ == "__main__":
    main()
