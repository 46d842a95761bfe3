# docs/operations.md says what to put in .env. Nothing starts without it.
x-fleetrel: &fleetrel
  image: fleetrel:local
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://fleetrel:${POSTGRES_PASSWORD:?set it in .env}@postgres/fleetrel
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis/0
    FLEETREL_HOSTS: ${FLEETREL_HOSTS:?set it in .env}
    FLEETREL_HTTPS: ${FLEETREL_HTTPS:?set it in .env to proxy or off}
    FLEETREL_SECRET_KEY: ${FLEETREL_SECRET_KEY:-}
    FLEETREL_API_RATE: ${FLEETREL_API_RATE:-}
    FLEETREL_LOG_LEVEL: ${FLEETREL_LOG_LEVEL:-INFO}
    FLEETREL_ALIVE_FILE: /tmp/alive
  volumes:
    - data:/data
  depends_on:
    upgrade: {condition: service_completed_successfully}
  healthcheck:
    test: ["CMD-SHELL", "find $$FLEETREL_ALIVE_FILE -mmin -1 | grep -q ."]
    interval: 20s
    start_period: 60s
  logging: &logging
    driver: local

services:
  upgrade:
    <<: *fleetrel
    build: .
    command: [fleetrel, upgrade]
    restart: "no"
    healthcheck: {disable: true}
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}

  web:
    <<: *fleetrel
    command: [fleetrel, web]
    ports:
      - "${FLEETREL_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      test:
        - CMD-SHELL
        - python -c "import sys, urllib.request as u; u.urlopen(sys.argv[1])" http://127.0.0.1:$${FLEETREL_BIND##*:}/healthz
      interval: 20s
      start_period: 60s

  indices:
    <<: *fleetrel
    command: [fleetrel, worker, indices]

  long-work:
    <<: *fleetrel
    command: [fleetrel, worker, long]

  beat:
    <<: *fleetrel
    command: [fleetrel, beat]

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: fleetrel
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, fleetrel]
      interval: 5s
      start_period: 60s
    logging: *logging

  redis:
    image: redis:7
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    # It holds nothing that matters, so it keeps nothing on disk.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
    logging: *logging

volumes:
  data:
  postgres:
