"""Keeps a long day's messages, tokens and order events out of memory, in a temporary file.

`Spill` is that file, a SQLite database that is created at the first write. Each user of it has a
`SpillTable`, whose rows are deleted bit by bit once its owner calls `release`. A `Spool` of
sent messages moves its older items there in blocks. `Tokens` moves the tokens of finished orders
there, and a `BloomFilter` lets it accept nearly every new token without reading the file.

What must stay true:

- The file only saves memory. It ends with the process; `exchange.store` is what survives a restart.
- Whoever replaces a table or a spool releases the old one. A reset deletes the whole file.
- A write is all or nothing, and data leaves memory only after its write has succeeded.
- A full file loses nothing. `Spill.trouble` is set, and clients' new orders are rejected until
  there is room again.
- A live order's token is always in memory, and a spilled token still counts as used.
- Every spilled token is in the Bloom filter, so the filter's "no" is certain.
"""
