import sys

from mdao_rcs.cases.cli.main import main

sys.exit(main())
