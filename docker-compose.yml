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
  stop_grace_period: 250s  # a wait in the queue and a run, twice where a worker dies

# The replicas' health check is the Dockerfile's.
services:
  replica1: *replica
  replica2: *replica

  nginx:
    image: nginx:stable-alpine
    ports: ["127.0.0.1:8000:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    tmpfs: [/var/cache/nginx]  # large bodies are buffered here, and so stay off the disk
    # Compose stops nginx first, and the replicas only once it has gone, so its last requests still find them.
    stop_signal: SIGQUIT  # on SIGTERM, nginx drops the requests in flight
    stop_grace_period: 510s  # a request may be tried on both replicas
    depends_on:
      replica1: {condition: service_healthy, restart: true}
      replica2: {condition: service_healthy, restart: true}
    healthcheck:
      test: [CMD, wget, -Y, "off", -q, -O, /dev/null, "http://127.0.0.1:8080/health"]  # -Y off: through no proxy
      interval: 10s
    restart: unless-stopped
