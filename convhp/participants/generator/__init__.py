"""A generator's short cuts. Its set is defined in `appendix.unit`."""
