"""Encodes and decodes wire messages, and runs session state machines. It opens no sockets."""
