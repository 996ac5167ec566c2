"""`python -m restorer`."""

import sys

from restorer.cli.main import main

sys.exit(main())
