# Two replicas behind nginx, on http://localhost:5080:  docker compose -f docker/compose.yaml up --build
# For a third, copy a replica here and its line in nginx.conf.
name: psifde

x-replica: &replica
  build: ..
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 75s
  cpus: 2
  mem_limit: 2g
  environment:
    PsiFde__ApiKeys: ${PSIFDE_API_KEY:-}

services:
  psifde-1: *replica
  psifde-2: *replica
  nginx:
    image: nginxinc/nginx-unprivileged:stable-alpine
    restart: unless-stopped
    ports: ["127.0.0.1:5080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    depends_on:
      psifde-1: { condition: service_healthy }
      psifde-2: { condition: service_healthy }
