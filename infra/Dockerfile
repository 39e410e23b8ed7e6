# One image for every service: docker build -f infra/Dockerfile -t thalweg:0.1.0 .
# Debian, since the embedded ClickHouse needs glibc.
ARG NODE_IMAGE=node:24.11.1-trixie-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /build
COPY . .
# Installing builds dist/. Our own workspaces are in that bundle, so their links can go.
RUN npm ci \
  && npm prune --omit=dev --ignore-scripts \
  && rm -rf node_modules/@thalweg

FROM ${NODE_IMAGE}
WORKDIR /opt/thalweg
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY --from=build /build/package.json /build/LICENSE ./
RUN chmod +x dist/thalweg.cjs \
  && ln -s /opt/thalweg/dist/thalweg.cjs /usr/local/bin/thalweg \
  && install -d -o 1000 -g 1000 -m 0700 /var/lib/thalweg

ENV NODE_ENV=production THALWEG_DATA_DIR=/var/lib/thalweg
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /var/lib/thalweg
ENTRYPOINT ["thalweg"]
CMD ["start"]
