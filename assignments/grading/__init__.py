"""Grading: from uploads to marks, feedback and a gradebook. `job` joins the parts."""
