# The production mode on one host. Put the four passwords in .env first: see docs/operator.md.
name: balancing

x-service: &service
  build:
    context: .
    args:
      EXTRA_PACKAGES: ${EXTRA_PACKAGES:-}
  init: true
  restart: unless-stopped
  stop_grace_period: 35s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["data:/data"]
  environment: &environment
    DATABASE_URL: postgres://balancing_service:${POSTGRES_SERVICE_PASSWORD:?Set POSTGRES_SERVICE_PASSWORD in .env}@postgres:5432/balancing
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}@redis:6379/0
    BALANCING_DATA_DIR: /data
    BALANCING_LOG_LEVEL: ${BALANCING_LOG_LEVEL:-INFO}
    # These are in .env too, and the service must not learn them.
    POSTGRES_PASSWORD: ""
    POSTGRES_OWNER_PASSWORD: ""
  # Every other setting in .env reaches the service as it is.
  env_file: [{path: .env, required: false}]
  logging: &logging
    driver: local
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-patience: &patience
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 60s

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    mem_limit: ${POSTGRES_MEMORY:-2g}
    logging: *logging
    environment:
      POSTGRES_DB: balancing
      POSTGRES_USER: balancing
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP: while it makes a new database, PostgreSQL answers on its socket and then restarts.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, balancing, --dbname, balancing]
      interval: 5s
      retries: 12

  # Makes the owner's and the service's roles, on a new volume or an old one.
  roles:
    image: postgres:17
    restart: "no"
    mem_limit: 128m
    user: postgres
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging: *logging
    command: [psql, --no-psqlrc, --quiet, --host, postgres, --port, "5432", --username, balancing, --dbname, balancing, --file, /postgres-roles.sql]
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      POSTGRES_OWNER_PASSWORD: ${POSTGRES_OWNER_PASSWORD:?Set POSTGRES_OWNER_PASSWORD in .env}
      POSTGRES_SERVICE_PASSWORD: ${POSTGRES_SERVICE_PASSWORD:?Set POSTGRES_SERVICE_PASSWORD in .env}
    volumes: ["./postgres-roles.sql:/postgres-roles.sql:ro"]
    depends_on:
      postgres: {condition: service_healthy}

  redis:
    image: redis:7
    mem_limit: 512m
    restart: unless-stopped
    logging: *logging
    # Nothing is saved: the database is the truth, and the sweep sends lost messages again.
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
    healthcheck:
      test: [CMD, redis-cli, -e, -p, "6379", ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *service
    command: [balancing-service, migrate, --no-input]
    restart: "no"
    mem_limit: 2g
    environment:
      <<: *environment
      DATABASE_URL: postgres://balancing_owner:${POSTGRES_OWNER_PASSWORD:?Set POSTGRES_OWNER_PASSWORD in .env}@postgres:5432/balancing
    depends_on:
      roles: {condition: service_completed_successfully}

  server:
    <<: *service
    # A process takes about 250 MB, and its calculations up to BALANCING_WORK_MEMORY_MB more: see docs/limits.md.
    mem_limit: ${SERVER_MEMORY:-3g}
    command: [balancing-service, serve, --host, 0.0.0.0, --port, "8000"]
    ports: ["${BALANCING_LISTEN:-127.0.0.1:8000}:8000"]
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=15)"]

  worker-quick:
    <<: *service
    mem_limit: ${QUICK_WORKER_MEMORY:-1g}
    command: [celery, --app, workers, worker, --queues, quick, --concurrency, "2", --hostname, quick@%h, --without-gossip, --without-mingle]
    healthcheck:
      <<: *patience
      test: [CMD, balancing-service, check_alive, quick]

  worker-heavy:
    <<: *service
    mem_limit: ${HEAVY_WORKER_MEMORY:-5g}
    command: [celery, --app, workers, worker, --queues, heavy, --concurrency, "2", --hostname, heavy@%h, --without-gossip, --without-mingle]
    stop_grace_period: 5m
    healthcheck:
      <<: *patience
      test: [CMD, balancing-service, check_alive, heavy]

  worker-outbound:
    <<: *service
    mem_limit: 1g
    command: [celery, --app, workers, worker, --queues, outbound, --concurrency, "1", --hostname, outbound@%h, --without-gossip, --without-mingle]
    healthcheck:
      <<: *patience
      test: [CMD, balancing-service, check_alive, outbound]

  sweep:
    <<: *service
    mem_limit: 1g
    command: [balancing-service, sweep]
    healthcheck:
      <<: *patience
      test: [CMD, balancing-service, check_alive, sweep]

  # Optional HTTPS: `docker compose --profile https up -d`. See docs/without-signal.md.
  caddy:
    image: caddy:2
    profiles: [https]
    mem_limit: 512m
    restart: unless-stopped
    logging: *logging
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    security_opt: ["no-new-privileges:true"]
    command:
      - sh
      - -c
      - >-
        case "$$BALANCING_PUBLIC_URL" in https://*) exec caddy run --config /etc/caddy/Caddyfile;; esac;
        echo "Set BALANCING_PUBLIC_URL in .env, such as https://balancing.example.com" >&2; exit 1
    environment:
      BALANCING_PUBLIC_URL: ${BALANCING_PUBLIC_URL:-}
      BALANCING_TLS: ${BALANCING_TLS:-internal}
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "caddy:/data"]
    depends_on: [server]

volumes:
  caddy:
  data:
  postgres:
