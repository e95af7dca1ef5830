import sys

from slcomp_bench.cli import main

sys.exit(main())
