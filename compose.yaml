# Two web replicas and a worker around one Redis: `docker compose up --build`.
x-toll-tuner: &toll-tuner
  build: .
  read_only: true
  tmpfs: [/tmp]
  restart: unless-stopped
  depends_on: [redis]
  environment:
    REDIS_URL: redis://redis:6379/0
    TOLL_TUNER_PASSWORD: ${TOLL_TUNER_PASSWORD:-}

services:
  # Put your proxy in front of these. Replicas that share a range of ports can fail to start.
  web:
    <<: *toll-tuner
    ports: ["127.0.0.1:8050:8050"]

  web-2:
    <<: *toll-tuner
    ports: ["127.0.0.1:8051:8050"]

  worker:
    <<: *toll-tuner
    command: [celery, -A, components.jobs.worker, worker, --concurrency=2]
    stop_grace_period: 620s  # a running job may finish; none lasts over 10 minutes
    healthcheck: {disable: true}  # the image's check is for the web server

  redis:
    image: redis:7-alpine
    # Only keys with an expiry are evicted, so results go and the job queue stays.
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped
