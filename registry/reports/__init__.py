"""Present results for people to read."""
