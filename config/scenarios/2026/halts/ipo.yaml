title: An IPO quotes for 10 minutes, and crosses when the operator releases it - 4120(b)(4)(C)
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 10:00:00}
ports: {trader: [ouch42, ouch50, flite, flite-fix, rash, fix]}
steps:
  - ipo: ZVZZT 20.00 wait_s=60
    market: halted IPO1
  - enter: A buy 100 22.00
  - enter: B sell 100 19.00
  - clock: 1m
    market: quoting IPOQ
  - clock: 10m
    messages: nothing
  - release_ipo: ZVZZT expected_price=20.10 lower_band=0.10
    note: Every price from 19.00 to 22.00 pairs the same shares, so the offering price decides.
    messages: [A executed 100 20.00 code=H, B executed 100 20.00 code=H]
    market: [crossed halt 100 20.00, trading]
