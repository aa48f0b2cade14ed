"""The temporary file that keeps a long day's messages and tokens out of memory."""
