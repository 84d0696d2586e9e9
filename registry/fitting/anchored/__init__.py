"""Method `anchored`: move a reference version's curves as far as the events justify."""
