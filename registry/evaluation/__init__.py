"""Judge versions and methods: backtests, the gate, and staleness."""
