FROM python:3.13-slim

WORKDIR /opt/openbell
COPY README.md openbell_pytest.py pyproject.toml ./
COPY protocols protocols
COPY exchange exchange
RUN pip install --no-cache-dir .
COPY scripts/bots bots

WORKDIR /
# A new volume takes the owner of the folder that it is mounted on.
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001

# Published ports do not reach a container's loopback. The control port is fixed here,
# over any settings file, so that the health check always finds it.
ENV OPENBELL_HOST=0.0.0.0 OPENBELL_CONTROL_PORT=9400
EXPOSE 9400 9401 9402 9403 9404 9405 9406 9407 9410

HEALTHCHECK --interval=5s --timeout=3s --start-period=10s \
    CMD ["python", "-c", "import http.client, os, sys; \
    control = http.client.HTTPConnection('127.0.0.1', int(os.environ['OPENBELL_CONTROL_PORT'])); \
    control.request('GET', '/health'); \
    sys.exit(control.getresponse().status != 200)"]

# With no shell in between, SIGTERM reaches the exchange.
ENTRYPOINT ["openbell"]
CMD ["serve"]
