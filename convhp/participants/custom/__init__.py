"""A participant that the user has written."""
