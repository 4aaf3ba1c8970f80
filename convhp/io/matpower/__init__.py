"""MATPOWER case files, and the part of MATLAB in which they are written."""
