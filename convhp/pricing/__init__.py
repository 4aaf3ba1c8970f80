"""The upper level of a large case: column generation, cutting planes and price ranges."""
