"""Calling the user's code: in this process, on workers or as a program."""
