"""Model the shaking of an earthquake from its position, depth and magnitude."""
