"""The assignments of the first release, so that notebooks made from them are still graded."""
