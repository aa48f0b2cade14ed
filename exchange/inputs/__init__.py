"""Reads the files and values that users write, and explains what is wrong with them."""
