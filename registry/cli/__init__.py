"""The lossreg command: parse, make one library call, print."""
