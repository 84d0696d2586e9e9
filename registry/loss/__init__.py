"""Loss curves, alert probabilities and building models: arrays in, arrays out."""
