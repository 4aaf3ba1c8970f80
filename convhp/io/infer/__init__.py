"""From tables as people keep them to the documented form.

The documented form is read as written. Something is left out in silence only if its name and its
numbers agree on that. A doubt is named together with the way to settle it.
"""
