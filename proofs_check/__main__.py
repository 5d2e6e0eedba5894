"""Where the `proofs-check` command and `python -m proofs_check` start."""

from typing import NoReturn


def main() -> NoReturn:
    # Loading NumPy and FLINT takes long enough for a Ctrl-C to land in it.
    try:
        from proofs_check.cli import main as command
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    command()


if __name__ == "__main__":
    main()
