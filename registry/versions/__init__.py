"""Model versions: calibrate, import, compare, backtest, activate, reproduce."""
