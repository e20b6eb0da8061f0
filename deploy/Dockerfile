# Build from the repository root:  docker build -f deploy/Dockerfile -t billboard .
# The base needs only Go on its PATH: no step uses a shell.
ARG GO_IMAGE=golang:1.26

FROM ${GO_IMAGE} AS build
# Empty directories for the final stage, which cannot make any.
WORKDIR /empty
WORKDIR /demo/curator
WORKDIR /demo/host-1
WORKDIR /demo/host-2
WORKDIR /demo/host-3
WORKDIR /demo/host-4
WORKDIR /src
COPY . .
ARG VERSION
ENV CGO_ENABLED=0 \
    GOFLAGS="-trimpath -buildvcs=false '-ldflags=-s -w -X github.com/billboard/billboard/internal/cli.version=${VERSION}'"
RUN ["go", "build", "-o", "/out/", "./cmd/billboard"]
RUN ["go", "run", "./deploy/links", "/out"]

FROM scratch
COPY --from=build /out/ /bin/
# A new volume takes the owner of the directory that it is first mounted on.
COPY --from=build --chown=65532:65532 /empty /data
COPY --from=build --chown=65532:65532 /demo /demo
ENV PATH=/bin
USER 65532:65532
WORKDIR /data
CMD ["billboard", "sim"]
