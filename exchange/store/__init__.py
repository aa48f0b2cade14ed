"""Saves the exchange's state to a SQLite data folder, and loads it again. See docs/data.md.

The folder holds state, not a log of commands to replay. `Store` locks the folder and checks the
settings against it. After each batch the sequencer calls `Store.save`, and `Snapshot` has each
part (accounts, orders, books, timers, feeds, the background market) write what the batch changed.
On a restart, `Snapshot` loads the same parts into a new engine and new gateways.

What must stay true:

- A batch is one transaction, which commits before any of its messages is sent. If it fails, the
  exchange stops, so no client hears of anything that a restart would lose.
- An existing folder is not changed until all of it has loaded. A migration commits with the first
  batch, so a refused start leaves the folder as it was.
- The store is told of each change that no event shows: through `UnsavedChanges` in the core, and
  through the sequencer's `Storage` methods elsewhere.
- Stored keys and names are spelled out here, so renaming a field in the core changes no format.
- A released migration is never edited. A change of format is a new one at the end.
"""
