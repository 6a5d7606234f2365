import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const USER = "leafwatch";
const SCRAM = ["SCRAM-SHA-256", "SCRAM-SHA-512"];

/** A self-signed certificate for loopback, and so its own authority. Needs `openssl`. */
function certify(folder: string, name: string) {
  const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -addext subjectAltName=IP:127.0.0.1".split(" ");
  execFileSync("openssl", [...request, "-subj", `/CN=${name}`, "-out", cert, "-keyout", key], { stdio: "pipe" });
  return { cert, key };
}

/** Both sides' settings for a listener named SECURE, which demands TLS, a client certificate and SASL. */
export function secureListener(folder: string, address: string) {
  const password = randomBytes(12).toString("hex");
  const broker = certify(folder, "broker");
  const client = certify(folder, "client");
  const keystore = join(folder, "keystore.pem");
  writeFileSync(keystore, readFileSync(broker.key, "utf8") + readFileSync(broker.cert, "utf8"));
  const scramLogin = "org.apache.kafka.common.security.scram.ScramLoginModule required;";
  const settings = {
    "ssl.keystore.type": "PEM",
    "ssl.keystore.location": keystore,
    "ssl.truststore.type": "PEM",
    "ssl.truststore.location": client.cert,
    "ssl.client.auth": "required",
    "sasl.enabled.mechanisms": ["PLAIN", ...SCRAM].join(","),
    "plain.sasl.jaas.config": `org.apache.kafka.common.security.plain.PlainLoginModule required user_${USER}="${password}";`,
    "scram-sha-256.sasl.jaas.config": scramLogin,
    "scram-sha-512.sasl.jaas.config": scramLogin,
  };
  return {
    properties: Object.fromEntries(
      Object.entries(settings).map(([name, value]) => [`listener.name.secure.${name}`, value]),
    ),
    formatArgs: SCRAM.flatMap((mechanism) => ["--add-scram", `${mechanism}=[name=${USER},password=${password}]`]),
    env: {
      KAFKA_BROKERS: address,
      KAFKA_TLS_CA: broker.cert,
      KAFKA_TLS_CERT: client.cert,
      KAFKA_TLS_KEY: client.key,
      KAFKA_SASL_MECHANISM: "scram-sha-512",
      KAFKA_SASL_USERNAME: USER,
      KAFKA_SASL_PASSWORD: password,
    },
  };
}
