"""Reads the input of `openbell decode`: hex, dumps, logs and files, of a protocol it must guess."""
