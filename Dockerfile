FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -tags nomsgpack -o /cloudapi ./cmd/cloudapi

FROM scratch
# The root certificates are for the keys of trusted issuers.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /cloudapi /cloudapi
USER 65532:65532
ENV CLOUDAPI_ADDR=0.0.0.0:8080
EXPOSE 8080
# The check sees the variables CLOUDAPI_ADDR and CLOUDAPI_TLS_CERT, but not the arguments --addr and --tls-cert.
HEALTHCHECK --interval=5s CMD ["/cloudapi", "health"]
ENTRYPOINT ["/cloudapi"]
