# A demonstration cluster: a curator and four nodes match a generated graph with picks. See docs/reference/deployment.md.
#
#   docker compose up
#   BILLBOARD_PROTOCOL=sealed BILLBOARD_B=5 docker compose up

x-locked-down: &locked-down
  image: ${BILLBOARD_IMAGE:-billboard:local}
  pull_policy: never
  user: "65532:65532"
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-after-split: &after-split
  <<: *locked-down
  depends_on:
    split:
      condition: service_completed_successfully

x-party: &party
  <<: *after-split
  networks: [cluster]
  # No upstream resolver: while the curator is down, its name is not looked up elsewhere.
  dns: 127.0.0.1

x-node: &node
  <<: *party
  # A real node keeps its matches out of its logs.
  command: [billboard, node, --dir, /data, --curator, "curator:7600", --show-matches, "5"]
  environment:
    - BILLBOARD_PACE
    - BILLBOARD_LOG_LEVEL

# Another user than the curator, so that it can read the transcript and the public key but not the private key.
x-observer: &observer
  <<: *after-split
  user: "65533:65533"
  volumes: ["curator:/data:ro"]

services:
  # The only container that sees the whole graph. It has no network, and exits before the others start.
  split:
    <<: *locked-down
    pull_policy: build
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      network: ${BILLBOARD_BUILD_NETWORK:-default}
      args:
        GO_IMAGE: ${BILLBOARD_GO_IMAGE:-golang:1.26}
    command: [billboard, sim, split, --hosts, "4", --out, /demo, --force, --abandon]
    environment:
      BILLBOARD_GENERATE: ${BILLBOARD_GENERATE:-powerlaw:n=2000,m=40000}
      BILLBOARD_MAX_LIST: ${BILLBOARD_MAX_LIST:-50}
    network_mode: none
    volumes:
      - curator:/demo/curator
      - node-1:/demo/host-1
      - node-2:/demo/host-2
      - node-3:/demo/host-3
      - node-4:/demo/host-4

  curator:
    <<: *party
    command: [billboard, curator, --dir, /data, --listen, ":7600", --quorum, all]
    environment:
      - BILLBOARD_PROTOCOL
      - BILLBOARD_CALIBRATION
      - BILLBOARD_EPSILON
      - BILLBOARD_B
      - BILLBOARD_B_LEFT
      - BILLBOARD_B_RIGHT
      - BILLBOARD_CONFIRM
      - BILLBOARD_OVERFLOW
      - BILLBOARD_BENCHMARK
      - BILLBOARD_BETA
      - BILLBOARD_ETA
      - BILLBOARD_ROUNDS
      - BILLBOARD_TURNS
      - BILLBOARD_DISCOVER
      - BILLBOARD_DEGREE
      - BILLBOARD_ROUND_TIMEOUT
      - BILLBOARD_LOG_LEVEL
    volumes: ["curator:/data"]

  node-1:
    <<: *node
    volumes: ["node-1:/data"]
  node-2:
    <<: *node
    volumes: ["node-2:/data"]
  node-3:
    <<: *node
    volumes: ["node-3:/data"]
  node-4:
    <<: *node
    volumes: ["node-4:/data"]

  # It waits by itself: with depends_on, docker-compose 1.29 would print nothing until the run was over.
  verify:
    <<: *observer
    command: [billboard, transcript, verify, /data/transcript.bin, --wait, --curator-key, /data/curator.pub]
    network_mode: none

  viewer:
    <<: *observer
    command: [billboard, transcript, view, /data/transcript.bin, --listen, ":8080", --url, "http://localhost:${BILLBOARD_PORT:-8080}"]
    ports: ["127.0.0.1:${BILLBOARD_PORT:-8080}:8080"]
    networks: [viewer]

networks:
  cluster:
    internal: true
  viewer:

volumes:
  curator:
  node-1:
  node-2:
  node-3:
  node-4:
