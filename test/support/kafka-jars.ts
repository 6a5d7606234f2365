import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../src/io/package-root.ts";

const VERSION = "4.4.0";

const dependency = (group: string, artifact: string, version: string) =>
  `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>leafwatch</groupId><artifactId>test-broker</artifactId><version>1</version>
  <dependencies>
    ${dependency("org.apache.kafka", "kafka_2.13", VERSION)}
    ${dependency("org.slf4j", "slf4j-simple", "1.7.36")}
  </dependencies>
</project>`;

/** The class path of a Kafka broker. Maven fetches it the first time. */
export async function kafkaClassPath() {
  const folder = packagePath(".cache", `kafka-${VERSION}`);
  if (!existsSync(folder)) {
    mkdirSync(packagePath(".cache"), { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    try {
      writeFileSync(join(draft, "pom.xml"), POM);
      const args = ["--quiet", "--batch-mode", "dependency:copy-dependencies", "-DoutputDirectory=jars"];
      await promisify(execFile)("mvn", args, { cwd: draft });
      renameSync(join(draft, "jars"), folder);
    } catch (cause) {
      if (!existsSync(folder)) {
        throw new Error("Cannot fetch Kafka. Install Java 17 and Maven, or set KAFKA_BROKERS.", { cause });
      }
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return join(folder, "*");
}
