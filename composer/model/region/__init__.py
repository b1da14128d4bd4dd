"""The points that a task's `input_constraints` allow."""
