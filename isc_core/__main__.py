"""`python -m isc_core`."""

import sys

from isc_core.cli import main

sys.exit(main())
