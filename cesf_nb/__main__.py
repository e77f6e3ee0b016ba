"""`python -m cesf_nb` is the `cesf` command."""

import sys

from cesf_nb.command import main

if __name__ == "__main__":
    sys.exit(main())
