FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY planner planner
COPY connectors connectors
COPY daemon daemon
RUN python -m venv /opt/roadstead \
    && /opt/roadstead/bin/pip install --no-cache-dir -c requirements.lock .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/roadstead /opt/roadstead
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin roadstead \
    && install -d -o roadstead -g roadstead /var/lib/roadstead
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/roadstead
VOLUME /var/lib/roadstead
# Off loopback the daemon needs ROADSTEAD_READ_TOKEN or ROADSTEAD_CHANGE_TOKEN, and says so if it has neither.
ENV PATH=/opt/roadstead/bin:$PATH \
    ROADSTEAD_DATA=/var/lib/roadstead \
    ROADSTEAD_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['ROADSTEAD_LISTEN'].rpartition(':')[2]), timeout=4); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["roadstead"]
CMD ["run", "--port", "/etc/roadstead/port.toml"]
