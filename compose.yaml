services:
  openbell:
    build: .
    ports:
      - "127.0.0.1:9400:9400" # control API
      - "127.0.0.1:9401:9401" # OUCH 4.2
      - "127.0.0.1:9402:9402" # OUCH 5.0
      - "127.0.0.1:9403:9403" # RASH
      - "127.0.0.1:9404:9404" # FIX
      - "127.0.0.1:9405:9405" # FLITE, binary
      - "127.0.0.1:9406:9406" # FLITE, tag-value
      - "127.0.0.1:9407:9407" # QIX
      - "127.0.0.1:9410:9410" # ITCH
    environment:
      # Taken from your shell. If it is not set there, a token is made and printed in the log.
      - OPENBELL_CONTROL_TOKEN
      # Orders and sessions outlive the container. `docker compose down --volumes` erases them.
      - OPENBELL_DATA_FOLDER=/data
      # These two keep the folder from growing with the background market.
      - OPENBELL_CLOCK_DAILY_ROLL=true
      - OPENBELL_DATA_KEEP_MARKET_DAYS=1
      # Clients' orders, the bot's among them, are all kept unless your shell sets this.
      - OPENBELL_DATA_KEEP_CLIENT_DAYS
      # Snapshots for the bot. The port is not published.
      - OPENBELL_PORTS_GLIMPSE_PORT=9411
    volumes:
      - data:/data
    cap_drop:
      - ALL

  market-maker:
    build: .
    entrypoint: ["python", "/opt/openbell/bots/market_maker.py"]
    command: ["--host", "openbell", "--glimpse-port", "9411"]
    depends_on:
      openbell:
        condition: service_healthy
    # A reset of the exchange disconnects the bot, which then exits with status 1.
    restart: on-failure
    # The image's check asks for an exchange, and this container has none.
    healthcheck:
      disable: true
    cap_drop:
      - ALL

volumes:
  data:
