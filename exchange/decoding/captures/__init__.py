"""What `openbell decode` reads: hex, dumps, logs and files, of a protocol that is not named."""
