"""Reading and writing cases and results."""
