"""Define the field's nouns."""
