"""A store's set, and the dynamic program for its best response."""
