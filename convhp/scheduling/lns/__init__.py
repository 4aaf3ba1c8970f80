"""Large-neighbourhood search (LNS). Start with `search`."""
