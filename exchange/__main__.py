"""`python -m exchange` is the `openbell` command."""

import sys

from exchange.cli import main

sys.exit(main())
