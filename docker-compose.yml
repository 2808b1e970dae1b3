# The team server. Put the three required variables in .env first: see docs/operation.md.

x-moorline: &moorline
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    - data:/data
  logging: &logging
    driver: local
  environment:
    MOORLINE_URL: ${MOORLINE_URL:?Set it to the address that people will use}
    MOORLINE_SECRET_KEY: ${MOORLINE_SECRET_KEY:?Set it to 50 or more random characters}
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set it to a random password}
    DATABASE_URL: postgresql://moorline@postgres:5432/moorline
    REDIS_URL: redis://redis:6379/0
    MOORLINE_BIND: 0.0.0.0:8000
    EMAIL_URL: ${EMAIL_URL:-}
    MOORLINE_EMAIL_FROM: ${MOORLINE_EMAIL_FROM:-}
    MOORLINE_S3_BUCKET: ${MOORLINE_S3_BUCKET:-}
    MOORLINE_S3_ENDPOINT: ${MOORLINE_S3_ENDPOINT:-}
    MOORLINE_S3_REGION: ${MOORLINE_S3_REGION:-}
    MOORLINE_S3_ACCESS_KEY: ${MOORLINE_S3_ACCESS_KEY:-}
    MOORLINE_S3_SECRET_KEY: ${MOORLINE_S3_SECRET_KEY:-}
    MOORLINE_SEAL_CERTIFICATE: ${MOORLINE_SEAL_CERTIFICATE:-}
    MOORLINE_SEAL_PASSWORD: ${MOORLINE_SEAL_PASSWORD:-}
    MOORLINE_WEB_PROCESSES: ${MOORLINE_WEB_PROCESSES:-}
    MOORLINE_WORKER_PROCESSES: ${MOORLINE_WORKER_PROCESSES:-}
    MOORLINE_MAX_UPLOAD_MB: ${MOORLINE_MAX_UPLOAD_MB:-}
    MOORLINE_API_RATE: ${MOORLINE_API_RATE:-}
    MOORLINE_CACHE_MB: ${MOORLINE_CACHE_MB:-}
    MOORLINE_LEASE_S: ${MOORLINE_LEASE_S:-}
    MOORLINE_WAIT_S: ${MOORLINE_WAIT_S:-}
    MOORLINE_LOG_FORMAT: ${MOORLINE_LOG_FORMAT:-}
    MOORLINE_LOG_LEVEL: ${MOORLINE_LOG_LEVEL:-}
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-probe: &probe
  interval: 30s
  timeout: 30s
  retries: 3
  start_period: 60s

services:
  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    logging: *logging
    shm_size: 256mb
    environment:
      POSTGRES_USER: moorline
      POSTGRES_DB: moorline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it to a random password}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=moorline]
      interval: 5s
      retries: 24

  # It carries only the ids of jobs, which the sweeper sends again, so it keeps nothing.
  redis:
    image: redis:7.2-bookworm
    restart: unless-stopped
    logging: *logging
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *moorline
    command: [moorline, manage, upgrade]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *moorline
    command: [gunicorn, --config, "python:moorline.gunicorn"]
    stop_grace_period: 40s
    ports:
      # On loopback, for the proxy that ends TLS.
      - "${MOORLINE_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      <<: *probe
      test: [CMD, moorline, manage, probe, web]

  worker:
    <<: *moorline
    command: [nice, -n, "5", celery, --app, moorline.celery, --quiet, worker, --without-mingle,
              --without-gossip, --queues=verdicts]
    stop_grace_period: 2m
    healthcheck:
      <<: *probe
      test: [CMD, moorline, manage, probe, worker]

  # Draws the plots of long campaigns for their pages.
  plots:
    <<: *moorline
    command: [nice, -n, "7", celery, --app, moorline.celery, --quiet, worker, --without-mingle,
              --without-gossip, --queues=plots, --hostname=plots@%h, --concurrency=1]
    healthcheck:
      <<: *probe
      test: [CMD, moorline, manage, probe, plots]

  # Reports and motion compensation, which yield the processors to pages and verdicts.
  background:
    <<: *moorline
    command: [nice, -n, "15", celery, --app, moorline.celery, --quiet, worker, --without-mingle,
              --without-gossip, --queues=background, --hostname=background@%h]
    stop_grace_period: 2m
    healthcheck:
      <<: *probe
      test: [CMD, moorline, manage, probe, background]

  sweeper:
    <<: *moorline
    command: [moorline, manage, sweep]
    healthcheck:
      <<: *probe
      test: [CMD, moorline, manage, probe, sweeper]

volumes:
  database:
  data:
