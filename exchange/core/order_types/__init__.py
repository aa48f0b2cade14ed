"""The Order Types of Rule 4702(b), one paragraph to a file."""
