"""The course: five assignments, and the commands that release and grade them."""
