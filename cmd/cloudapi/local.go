package main

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"

	"github.com/cloudapi/cloudapi/internal/userfile/pemfile"
	"github.com/cloudapi/cloudapi/sandbox"
)

// localURL returns the URL of a server on this machine that listens on addr.
func localURL(addr string, secure bool) string {
	host, port, err := net.SplitHostPort(addr)
	if err != nil || port == "0" {
		host, port, _ = net.SplitHostPort(sandbox.DefaultAddr)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	if secure {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

func trustAuthority(file string) (*tls.Config, error) {
	text, err := pemfile.Read(file)
	if err != nil {
		return nil, err
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s contains no PEM certificate", file)
	}
	return &tls.Config{RootCAs: trusted, MinVersion: tls.VersionTLS12}, nil
}

// trustExactly accepts only the server's own certificate. It does not check the host names in the
// certificate, because those are the names that remote callers use.
func trustExactly(file string) (*tls.Config, error) {
	text, err := pemfile.Read(file)
	if err != nil {
		return nil, err
	}
	own, rest := pem.Decode(text)
	for own != nil && own.Type != "CERTIFICATE" {
		own, rest = pem.Decode(rest)
	}
	if own == nil {
		return nil, fmt.Errorf("%s contains no PEM certificate", file)
	}
	return &tls.Config{
		MinVersion:         tls.VersionTLS12,
		InsecureSkipVerify: true, //nolint:gosec // VerifyConnection pins the certificate
		VerifyConnection: func(state tls.ConnectionState) error {
			if !bytes.Equal(state.PeerCertificates[0].Raw, own.Bytes) {
				return fmt.Errorf("the server's certificate is not the one in %s", file)
			}
			return nil
		},
	}, nil
}
