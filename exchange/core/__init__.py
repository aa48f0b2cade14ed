"""The matching engine and Nasdaq's rules, with no I/O: a command goes in, and events come out."""
