"""The course: six assignments, and the commands that release and grade them."""
