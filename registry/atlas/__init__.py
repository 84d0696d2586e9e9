"""Supply the geography for which a user gives no file."""
