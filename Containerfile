# docs/install.md says how to build and run it. Both stages must be of one Debian release, because the binary links
# that release's shared libraries.

FROM rust:1.95-slim-bookworm AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        build-essential pkg-config libclang-dev libssl-dev libxml2-dev libxmlsec1-dev
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin advisor-sso

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libssl3 \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 advisor-sso \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin advisor-sso \
    && install -d -o advisor-sso -g advisor-sso -m 700 /srv/advisor-sso
COPY --from=build /source/target/release/advisor-sso /usr/local/bin/
USER 10001:10001
WORKDIR /srv/advisor-sso
VOLUME /srv/advisor-sso
ENV ADVISOR_SSO_SERVER__LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["advisor-sso"]
CMD ["serve"]
