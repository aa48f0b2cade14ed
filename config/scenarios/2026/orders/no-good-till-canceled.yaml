title: No order lasts beyond its day
settings: {rulebook: 2026}
ports: {trader: [fix, rash]}
steps:
  - enter: A buy 100 11.00 gtc
    messages: refused
  - enter: B buy 100 11.00 gtc_system_hours
    messages: refused
