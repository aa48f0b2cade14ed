# The full image has a C compiler, so the order path is compiled. Only the wheel is kept.
FROM python:3.13 AS build

WORKDIR /opt/openbell
COPY Dockerfile README.md compose.yaml openbell_pytest.py pyproject.toml setup.py ./
COPY config config
COPY scripts/bots scripts/bots
COPY scripts/reference_client.py scripts/reference_client_quickfix.py scripts/
COPY openbell_remote openbell_remote
COPY protocols protocols
COPY exchange exchange
RUN pip wheel --no-cache-dir --no-deps --wheel-dir wheels .
# With no working compiler the wheel would be pure Python, and several times slower.
# hadolint ignore=DL3059
RUN ls wheels/openbell-*-cp3*.whl

FROM python:3.13-slim

WORKDIR /opt/openbell
COPY --from=build /opt/openbell/wheels wheels
RUN pip install --no-cache-dir wheels/*.whl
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
