import sys

from l12bench.cli import main

sys.exit(main())
