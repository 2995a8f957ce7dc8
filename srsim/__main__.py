"""``python -m srsim``."""

from srsim.cli import main

if __name__ == "__main__":
    main()
