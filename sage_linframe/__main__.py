"""``python -m sage_linframe`` is the command ``linframe``."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
