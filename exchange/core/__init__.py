"""The rulebook as a pure function: a command in, events out."""
