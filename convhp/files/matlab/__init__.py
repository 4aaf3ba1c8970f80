"""The part of MATLAB in which case files are written. A statement is understood, or refused."""
