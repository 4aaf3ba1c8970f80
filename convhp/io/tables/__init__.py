"""From tables to a case, and back. Nothing here touches a file."""
