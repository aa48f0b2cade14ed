"""The database's tables and views. A change of format is a new migration, never an edit.

Times are nanoseconds since the Unix epoch, and prices are 1/10,000 dollar. In JSON, bytes are
Latin-1 text. Tables that are written on the order path use 0 and '' for "none", since those bind
several times faster than NULL does.
"""

from typing import Final

APPLICATION_ID: Final = int.from_bytes(b"BELL")

_TABLES: Final = (
    "CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE accounts (
        id INTEGER PRIMARY KEY,
        port TEXT NOT NULL, -- '' for the exchange's own traders
        name TEXT NOT NULL,
        protocol TEXT NOT NULL,
        owner INTEGER NOT NULL, -- the first of its mirrors, whose id names the state they share
        connected INTEGER NOT NULL DEFAULT 0 -- since the last restart or end of day
    )""",
    """CREATE TABLE kinds ( -- what like orders share
        id INTEGER PRIMARY KEY,
        account INTEGER NOT NULL,
        side TEXT NOT NULL,
        firm TEXT NOT NULL,
        terms TEXT NOT NULL,
        ticket TEXT NOT NULL
    )""",
    """CREATE TABLE order_rows (
        id INTEGER PRIMARY KEY,
        kind INTEGER NOT NULL,
        token BLOB NOT NULL,
        symbol TEXT NOT NULL,
        entered INTEGER NOT NULL,
        shares INTEGER NOT NULL, -- as accepted; 0 if it was rejected
        updated INTEGER NOT NULL,
        limit_price INTEGER NOT NULL,
        executed INTEGER NOT NULL,
        link NOT NULL, -- the part of its ticket that is its own
        rest TEXT NOT NULL, -- JSON, for all that a plain order does not have
        leaves INTEGER NOT NULL DEFAULT 0,
        entry_reference INTEGER NOT NULL DEFAULT 0, -- these five are a plain order's one entry
        entry_ranked INTEGER NOT NULL DEFAULT 0,
        entry_displayed INTEGER NOT NULL DEFAULT 0,
        entry_timestamp INTEGER NOT NULL DEFAULT 0,
        entry_reason TEXT NOT NULL DEFAULT '',
        cause TEXT NOT NULL DEFAULT '', -- of the cancel or reject that ended it
        canceled INTEGER NOT NULL DEFAULT 0
    )""",
    """CREATE TABLE execution_rows (
        match_number INTEGER NOT NULL,
        order_id INTEGER NOT NULL,
        time INTEGER NOT NULL,
        shares INTEGER NOT NULL,
        price INTEGER NOT NULL,
        leaves INTEGER NOT NULL,
        liquidity TEXT NOT NULL,
        reference INTEGER NOT NULL,
        displayed INTEGER NOT NULL,
        place TEXT NOT NULL -- '' for the book, 'cross', or the venue as JSON
    )""",
    """CREATE TABLE replacements (
        order_id INTEGER NOT NULL,
        time INTEGER NOT NULL,
        after_match INTEGER NOT NULL,
        reference INTEGER NOT NULL,
        shares INTEGER NOT NULL,
        price INTEGER NOT NULL,
        token BLOB NOT NULL,
        previous_token BLOB NOT NULL,
        kept_priority INTEGER NOT NULL
    )""",
    """CREATE TABLE breaks (
        order_id INTEGER NOT NULL,
        time INTEGER NOT NULL,
        after_match INTEGER NOT NULL,
        match_number INTEGER NOT NULL,
        cause TEXT NOT NULL,
        leaves INTEGER NOT NULL,
        UNIQUE (match_number, order_id)
    )""",
    """CREATE TABLE timers (
        due INTEGER, place INTEGER, command TEXT NOT NULL, PRIMARY KEY (due, place)
    ) WITHOUT ROWID""",
    """CREATE TABLE blocks ( -- what one batch added to a list of messages or tokens
        id INTEGER PRIMARY KEY,
        list TEXT NOT NULL,
        first INTEGER NOT NULL, -- how many items came before
        checksum INTEGER NOT NULL, -- CRC-32
        items BLOB NOT NULL -- their count, each one's length, then each; 32 bits, little-endian
    )""",
    "CREATE INDEX blocks_by_list ON blocks (list)",
    "CREATE TABLE utc_offsets (since INTEGER PRIMARY KEY, seconds INTEGER NOT NULL)",
)


def _eastern(time: str) -> str:
    offset = f"SELECT seconds FROM utc_offsets WHERE since <= {time} ORDER BY since DESC LIMIT 1"
    whole = f"datetime({time} / 1000000000 + ({offset}), 'unixepoch')"
    return f"{whole} || printf('.%09d', {time} % 1000000000)"


_WHOSE: Final = """a.port, a.name AS account, k.firm,
        CASE WHEN CAST(o.token AS TEXT) GLOB '*[^ -~]*' OR instr(o.token, x'00')
            THEN '0x' || hex(o.token) ELSE rtrim(CAST(o.token AS TEXT)) END AS token,
        o.symbol, k.side"""
_JOINS: Final = "JOIN kinds k ON k.id = o.kind JOIN accounts a ON a.id = k.account"
_VIEWS: Final = (
    f"""CREATE VIEW orders AS SELECT
        o.id AS order_id,
        {_eastern("o.entered")} AS entered,
        {_eastern("o.updated")} AS updated,
        {_WHOSE},
        nullif(o.shares, 0) AS shares,
        nullif(o.limit_price, 0) / 10000.0 AS price,
        json_extract(k.terms, '$.order_type') AS order_type,
        json_extract(k.terms, '$.time_in_force') AS time_in_force,
        CASE WHEN o.leaves THEN 'open' WHEN NOT o.shares THEN 'rejected'
            WHEN o.cause = '' AND o.executed THEN 'filled' ELSE 'canceled' END AS status,
        nullif(o.cause, '') AS cause,
        o.executed AS executed_shares,
        o.leaves AS open_shares
    FROM order_rows o {_JOINS}""",
    f"""CREATE VIEW executions AS SELECT
        e.match_number,
        {_eastern("e.time")} AS time,
        e.order_id,
        {_WHOSE},
        e.shares,
        e.price / 10000.0 AS price,
        e.liquidity,
        CASE WHEN e.place LIKE '{{%' THEN json_extract(e.place, '$.mic') END AS venue,
        b.cause AS broken
    FROM execution_rows e CROSS JOIN order_rows o ON o.id = e.order_id {_JOINS}
    LEFT JOIN breaks b ON b.match_number = e.match_number AND b.order_id = e.order_id""",
)

# Migration n brings a file from version n - 1 to version n. A new file takes them all.
MIGRATIONS: Final[list[tuple[str, ...]]] = [(*_TABLES, *_VIEWS)]
