"""Takes an order from its arrival to its last execution or cancel.

1. `validation` admits or rejects it, with `normalization` and `entry_windows`.
2. `processing` runs it as a new order. It waits (`pending`), or takes liquidity (`taking`), routes
   and posts what is left (`posting`). `pricing` picks its order type's rules.
3. While it rests, `amendments` applies its owner's cancels and replaces, and `watching` marks it
   when the market may have moved it.
4. After each command, `settling` lets resting orders respond until none has more to do. `repricing`
   sends each one that must move back to step 2.

What must stay true:

- For each order, leaves = unbooked + on the book + routed away.
- A check changes nothing. The steps that change an arriving order are named for it.
- Shares that get a new timestamp are processed as a new order: 4702(a).
- Every execution on this book passes the checks in `gate`, but for crosses and operator fills.
- Once a trading book has settled, a review of every order on it would change nothing.
- Every command ends, since each repricing counts toward the limit in `change_limit`.
"""
