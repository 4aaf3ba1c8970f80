"""From tables as people keep them to a case, and back. Nothing here touches a file.

A column is load, a row is a unit and a name is a bus only if the rest of the case supports that.
What is plainly something else is left out, and what could be either is named in a warning.
"""
