package sandbox

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"syscall"
	"time"

	"github.com/cloudapi/cloudapi/internal/userfile/pemfile"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
)

const (
	headerTimeout  = 10 * time.Second
	requestTimeout = time.Minute
	idleTimeout    = time.Minute
	maxHeaderBytes = 64 << 10
)

// listener holds a server's socket. In offline mode there is no socket, and only the other fields are set.
type listener struct {
	url      string
	loopback bool
	socket   net.Listener
	server   *http.Server
	// unused holds the connections that have not received a request yet.
	unused sync.Map
}

func listen(config Config) (*listener, error) {
	l := &listener{server: &http.Server{
		ReadHeaderTimeout: headerTimeout, ReadTimeout: requestTimeout, WriteTimeout: 2 * requestTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: maxHeaderBytes, DisableGeneralOptionsHandler: true,
		ErrorLog: slog.NewLogLogger(config.Logger.Handler(), slog.LevelWarn),
	}}
	scheme := "http"
	if config.TLSCertFile != "" {
		certificate, err := loadCertificate(config.TLSCertFile, config.TLSKeyFile)
		if err != nil {
			return nil, err
		}
		scheme, l.server.TLSConfig = "https", &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}

	host, port, _ := net.SplitHostPort(config.Addr) // withDefaults has checked it
	boundHost := host
	if !config.Offline {
		var err error
		if l.socket, err = new(net.ListenConfig).Listen(context.Background(), "tcp", config.Addr); errors.Is(err, syscall.EADDRINUSE) {
			return nil, fmt.Errorf("%w; stop the program that is using the port, or choose another address with --addr", err)
		} else if err != nil {
			return nil, err
		}
		boundHost, port, _ = net.SplitHostPort(l.socket.Addr().String())
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	l.url, l.loopback = scheme+"://"+net.JoinHostPort(host, port), control.IsLoopback(boundHost)
	return l, nil
}

func loadCertificate(certFile, keyFile string) (tls.Certificate, error) {
	certPEM, err := pemfile.Read(certFile)
	if err != nil {
		return tls.Certificate{}, err
	}
	keyPEM, err := pemfile.Read(keyFile)
	if err != nil {
		return tls.Certificate{}, err
	}
	certificate, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return certificate, fmt.Errorf("%s and %s: %w", certFile, keyFile, err)
	}
	return certificate, nil
}

func (l *listener) abandon() {
	if l.socket != nil {
		_ = l.socket.Close() // the error that led here is the one to report
	}
}

func (l *listener) serve(handler http.Handler, running *sync.WaitGroup) {
	if l.socket == nil {
		return
	}
	l.server.Handler = handler
	// Shutdown would wait five seconds for each connection that a client opened in advance and never used.
	l.server.ConnState = func(connection net.Conn, state http.ConnState) {
		if state == http.StateNew {
			l.unused.Store(connection, nil)
		} else if state != http.StateIdle {
			l.unused.Delete(connection)
		}
	}
	running.Go(func() {
		var err error
		if l.server.TLSConfig != nil {
			err = l.server.ServeTLS(l.socket, "", "")
		} else {
			err = l.server.Serve(l.socket)
		}
		if !errors.Is(err, http.ErrServerClosed) {
			l.server.ErrorLog.Print("the server stopped accepting connections: ", err)
		}
		for connection := range l.unused.Range {
			_ = connection.(net.Conn).Close() // an error does not matter, because the server is stopping
		}
	})
}

// Close lets open calls finish until ctx ends, and then aborts them. It waits for all of the server's goroutines to exit.
func (s *Server) Close(ctx context.Context) error {
	s.stopOnce.Do(func() { close(s.stopping) })
	err := s.listener.server.Shutdown(ctx)
	if err != nil {
		err = errors.Join(fmt.Errorf("calls were still open: %w", err), s.listener.server.Close())
	}
	s.background.Wait()
	s.instances.endAll()
	s.api.Features().AwaitAsyncRequests()
	return err
}
