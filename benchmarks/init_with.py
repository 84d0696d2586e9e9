"""init_with.py KIND...: `lossreg init`, publishing only these kinds. No option does that."""

import sys

from registry.cli.main import main
from registry.versions import exchange

for kind in [kind for kind in exchange._PUBLISHED if kind.name not in sys.argv[1:]]:
    del exchange._PUBLISHED[kind]
sys.argv[1:] = ["init"]
main()
