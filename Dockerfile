FROM node:24-slim AS manifest
WORKDIR /app
COPY package.json package-lock.json ./

FROM manifest AS build
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && chmod +x dist/src/cli/main.js

FROM manifest AS dependencies
RUN npm ci --ignore-scripts --omit=dev

FROM manifest
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY migrations migrations
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/leafwatch && install -d -o node -g node -m 700 /data
ENV NODE_ENV=production LEAFWATCH_DATA=/data
# The base image's `node`, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080
ENTRYPOINT ["leafwatch"]
CMD ["run", "--host", "0.0.0.0"]
