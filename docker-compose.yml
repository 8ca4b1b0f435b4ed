# docker compose up --detach --scale worker=4
# docker compose exec api roadhold keys create admin
# Further ROADHOLD_* settings, and POSTGRES_PASSWORD, go in a .env file beside this one: see docs/settings.md.
name: roadhold

x-roadhold: &roadhold
  build: .
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment:
    ROADHOLD_DATABASE_URL: ${ROADHOLD_DATABASE_URL:-postgresql://roadhold:${POSTGRES_PASSWORD:-roadhold}@postgres:5432/roadhold}
    ROADHOLD_BROKER_URL: ${ROADHOLD_BROKER_URL:-redis://redis:6379/0}
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: roadhold
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-roadhold}
      POSTGRES_DB: roadhold
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image first runs a server for its own set-up that listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, roadhold]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *roadhold
    command: [roadhold, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *roadhold
    command: [roadhold, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "${PUBLISH:-8000}:8000"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *roadhold
    command: [roadhold, worker]
    healthcheck:
      test: [CMD, roadhold, worker, --check]
      interval: 60s
      timeout: 30s
      start_period: 30s

  scheduler:
    <<: *roadhold
    command: [roadhold, scheduler]
    healthcheck:
      test: [CMD, roadhold, scheduler, --check]
      interval: 60s
      timeout: 30s
      start_period: 30s

volumes:
  postgres:
  redis:
