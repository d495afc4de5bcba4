"""`python -m netspec` is the `netspec` command."""

from netspec.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
