"""`python -m registry` is `lossreg`."""

from registry.cli.main import main

main()
