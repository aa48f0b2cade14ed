services:
  openbell:
    build: .
    ports:
      - "127.0.0.1:9400:9400" # control API
      - "127.0.0.1:9401:9401" # OUCH 4.2
      - "127.0.0.1:9403:9403" # RASH
      - "127.0.0.1:9404:9404" # FIX
    environment:
      # Taken from your shell. If it is not set there, a token is made and printed in the log.
      - OPENBELL_CONTROL_TOKEN
    cap_drop:
      - ALL
