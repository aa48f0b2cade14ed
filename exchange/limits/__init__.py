"""What keeps a long-running exchange bounded, and fair to every client. See docs/limits.md."""
