import sys

from battery.long_mode import main

sys.exit(main())
