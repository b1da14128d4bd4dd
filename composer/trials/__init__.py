"""The table of trials, its journal, and importing and exporting its rows."""
