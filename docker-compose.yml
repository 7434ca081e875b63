x-replica: &replica
  build: .
  environment:
    FIELDCAST_WORKERS: ${FIELDCAST_WORKERS:-2}
    FIELDCAST_API_KEYS: ${FIELDCAST_API_KEYS:-}
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  init: true
  restart: unless-stopped
  stop_grace_period: 130s

# The replicas' health check is the Dockerfile's.
services:
  replica1: *replica
  replica2: *replica

  nginx:
    image: nginx:stable-alpine
    ports: ["127.0.0.1:8000:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    tmpfs: [/var/cache/nginx]  # large bodies are buffered here, and so stay off the disk
    depends_on:
      replica1: {condition: service_healthy, restart: true}
      replica2: {condition: service_healthy, restart: true}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/health"]
      interval: 10s
    restart: unless-stopped
