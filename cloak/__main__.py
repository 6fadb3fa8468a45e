"""Makes ``python -m cloak`` the same as the ``cloak`` command."""

from cloak.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
