"""The students' cases and visible checks. The release joins these modules into coursekit.py."""
