"""`python -m wordcrush` is the `wordcrush` command."""

from ._command import main

if __name__ == "__main__":
    main()
