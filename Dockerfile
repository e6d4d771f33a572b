# rtex and Ghostscript, with no TeX installation. Packages come from the mirror that you name:
#
#   docker build -t rtex .
#   docker run --rm -u "$(id -u):$(id -g)" -v "$PWD:/document" -v rtex-cache:/cache -e RTEX_MIRROR=ctan rtex --pdf paper.tex

FROM rust:1 AS build
WORKDIR /source

# Plain TeX is built into the binary from this tree.
COPY scripts/install-tex.sh scripts/
RUN sh scripts/install-tex.sh tree

COPY . .
RUN sh scripts/dist.sh && mkdir /prefix && tar -xzf target/dist/*.tar.gz --strip-components 1 -C /prefix

FROM debian:stable-slim

# Ghostscript converts EPS figures. Any user may fill the cache.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates ghostscript \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -m 1777 /cache
COPY --from=build /prefix /usr/local

ENV RTEX_CACHE_DIR=/cache
VOLUME /cache
WORKDIR /document
ENTRYPOINT ["rtex"]
