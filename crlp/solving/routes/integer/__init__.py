"""The routes of an integer program."""
