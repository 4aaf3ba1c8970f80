"""The five assignments that convhp 0.1 began with, so that their notebooks are still graded."""
