"""What every reader of tables works with: the columns, the cells, and its findings."""
