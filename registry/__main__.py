"""`python -m registry` is `lossreg`."""

from registry.cli.main import main

if __name__ == "__main__":
    main()
