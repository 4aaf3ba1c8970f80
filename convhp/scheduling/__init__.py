"""Unit commitment: by SCIP for a small case, and by `lns` for a large one."""
