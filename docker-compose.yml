# A cluster on one machine. Fill in .env from .env.example first; docs/operations.md has the steps.
name: leafwatch

x-service: &service
  restart: unless-stopped
  logging:
    driver: local
    options: { max-size: 20m, max-file: "5" }

x-timing: &timing
  interval: 10s
  timeout: 8s
  retries: 3
  start_period: 90s

x-environment: &environment
  DATABASE_URL: postgres://leafwatch:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/leafwatch
  KAFKA_BROKERS: kafka:9092
  LEAFWATCH_STORE: s3://leafwatch/${STORE_PREFIX:-tiles}
  LEAFWATCH_STORE_ENDPOINT: http://store:9000
  LEAFWATCH_STORE_ACCESS_KEY_ID: leafwatch
  LEAFWATCH_STORE_SECRET_ACCESS_KEY: ${STORE_SECRET_KEY:?set it in .env}
  LEAFWATCH_READ_TOKEN: ${LEAFWATCH_READ_TOKEN:?set it in .env}
  LEAFWATCH_LOG: json
  LEAFWATCH_LOG_LEVEL: ${LEAFWATCH_LOG_LEVEL:-info}
  LEAFWATCH_THREADS: ${LEAFWATCH_THREADS:-2}
  LEAFWATCH_PUBLIC_URL: ${LEAFWATCH_PUBLIC_URL:-}
  SMTP_URL: ${SMTP_URL:-}
  SMTP_FROM: ${SMTP_FROM:-}
  EARTHDATA_TOKEN: ${EARTHDATA_TOKEN:-}
  PC_SDK_SUBSCRIPTION_KEY: ${PC_SDK_SUBSCRIPTION_KEY:-}
  AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
  AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}

x-leafwatch: &leafwatch
  <<: *service
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Longer than the two minutes that one write to the store may take.
  stop_grace_period: 3m
  environment: *environment
  volumes:
    - ${LEAFWATCH_SOURCE_ROOT:-./imagery}:${LEAFWATCH_SOURCE_ROOT:-/imagery}:ro
  depends_on:
    postgres: { condition: service_healthy }
    kafka: { condition: service_healthy }
    bucket: { condition: service_completed_successfully }
  healthcheck:
    <<: *timing
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/healthz').then((reply) => process.exit(reply.ok ? 0 : 1))"]

services:
  server:
    <<: *leafwatch
    command: [run, --role, server, --threads, "1", --host, 0.0.0.0, --port, "8080"]
    environment:
      <<: *environment
      LEAFWATCH_TOKEN: ${LEAFWATCH_TOKEN:?set it in .env}
      LEAFWATCH_SOURCE_ROOT: ${LEAFWATCH_SOURCE_ROOT:-/imagery}
      LEAFWATCH_ALLOW_PRIVATE_ADDRESSES: ${LEAFWATCH_ALLOW_PRIVATE_ADDRESSES:-false}
      LEAFWATCH_BASEMAP: ${LEAFWATCH_BASEMAP:-}
      LEAFWATCH_BASEMAP_ATTRIBUTION: ${LEAFWATCH_BASEMAP_ATTRIBUTION:-}
    ports:
      - ${PUBLISH_ADDRESS:-127.0.0.1}:${PUBLISH_PORT:-8080}:8080
    healthcheck:
      <<: *timing
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/healthz').then((reply) => process.exit(reply.ok ? 0 : 1))"]

  poller:
    <<: *leafwatch
    command: [run, --role, poller, --threads, "1", --host, 0.0.0.0, --metrics-port, "9464"]

  worker:
    <<: *leafwatch
    command: [run, --role, worker, --host, 0.0.0.0, --metrics-port, "9464"]
    deploy:
      replicas: ${WORKERS:-2}

  notifier:
    <<: *leafwatch
    command: [run, --role, notifier, --threads, "1", --host, 0.0.0.0, --metrics-port, "9464"]

  postgres:
    <<: *service
    image: postgres:18
    # Each Leafwatch process opens up to 10.
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: leafwatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_DB: leafwatch
    shm_size: 256m
    stop_grace_period: 1m
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      <<: *timing
      # By TCP, which stays shut while the image sets up a new database.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, leafwatch]

  kafka:
    <<: *service
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "4"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_RETENTION_HOURS: "168"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    stop_grace_period: 1m
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      <<: *timing
      # Kafka's own tools would start a Java machine for each check.
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/9092"]

  store:
    <<: *service
    image: rustfs/rustfs:1.0.6
    environment:
      RUSTFS_ACCESS_KEY: leafwatch
      RUSTFS_SECRET_KEY: ${STORE_SECRET_KEY:?set it in .env}
      RUSTFS_VOLUMES: /data
      RUSTFS_ADDRESS: 0.0.0.0:9000
      RUSTFS_CONSOLE_ENABLE: "false"
      # Otherwise a new bucket does not sync its metadata, and a power cut could lose a pack that Postgres names.
      RUSTFS_NEW_BUCKET_DURABILITY_MODE: strict
    stop_grace_period: 1m
    volumes:
      - store:/data
    healthcheck:
      <<: *timing
      test: [CMD, curl, -fsS, "http://127.0.0.1:9000/health/ready"]

  # Makes the bucket, and ends.
  bucket:
    build: .
    restart: "no"
    depends_on:
      store: { condition: service_healthy }
    environment:
      AWS_ENDPOINT_URL: http://store:9000
      AWS_REGION: us-east-1
      AWS_ACCESS_KEY_ID: leafwatch
      AWS_SECRET_ACCESS_KEY: ${STORE_SECRET_KEY:?set it in .env}
    entrypoint:
      - node
      - -e
      - |
        const { S3 } = require("@aws-sdk/client-s3");
        const s3 = new S3({ forcePathStyle: true, maxAttempts: 10 });
        const bucket = { Bucket: "leafwatch" };
        s3.headBucket(bucket).catch(() => s3.createBucket(bucket));

volumes:
  postgres:
  kafka:
  store:
