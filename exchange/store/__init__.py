"""The data folder: all that an exchange needs to carry on, in SQLite. See docs/data.md."""
