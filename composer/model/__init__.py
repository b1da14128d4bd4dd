"""What a user describes, and gets back: variables, tasks, problems and results."""
