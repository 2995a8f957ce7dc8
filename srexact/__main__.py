"""``python -m srexact``."""

from srexact.cli import main

if __name__ == "__main__":
    main()
