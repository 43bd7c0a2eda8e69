// Package tenantclient is the only code that contacts a tenant. It sends a secret only to the token URL, sends a token only to
// the tenant's origin, follows no redirect, and has no way to send the tenant anything but a GET.
package tenantclient

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// Options describe a tenant and its credentials. Either Token is set, or TokenURL, ClientID and Secret are.
type Options struct {
	URL      string
	Token    string
	TokenURL string
	ClientID string
	Secret   string
	Scopes   []string
	// TLS may be nil. Timeout limits each request.
	TLS     *tls.Config
	Timeout time.Duration
	// OnRequest, if set, gets each request line. It is called from several goroutines.
	OnRequest func(line string)
}

// Client reads one tenant's metadata. It is safe for concurrent use.
type Client struct {
	baseURL     string
	http        *http.Client
	credentials credentials
	// hasSucceeded tells a token that has expired from credentials that never worked.
	hasSucceeded atomic.Bool
}

// New checks the options. It sends nothing.
func New(options Options) (*Client, error) {
	base, err := parseURL("the tenant's URL", options.URL)
	if err != nil {
		return nil, err
	}
	if base.RawQuery != "" || base.ForceQuery {
		return nil, errors.New("the tenant's URL cannot have a query; give the application's base URL, such as https://host/cc")
	}
	basePath := strings.TrimSuffix(strings.TrimRight(base.EscapedPath(), "/"), "/rest")
	c := &Client{baseURL: base.Scheme + "://" + base.Host + basePath}
	c.http = &http.Client{
		Transport:     newGuard(options),
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	c.credentials.token = options.Token
	c.credentials.hidden = []string{options.Token}
	if options.Token != "" {
		return c, nil
	}
	tokenURL, err := parseURL("--token-url", options.TokenURL)
	if err != nil {
		return nil, err
	}
	c.credentials.useClient(&clientcredentials.Config{
		ClientID: options.ClientID, ClientSecret: options.Secret, TokenURL: tokenURL.String(), Scopes: options.Scopes,
		AuthStyle: oauth2.AuthStyleInHeader, // otherwise a refused secret is sent a second time, in the body
	})
	return c, nil
}

// parseURL never repeats the text in an error, because a wrong argument may be a credential.
func parseURL(name, text string) (*url.URL, error) {
	parsed, err := url.Parse(text)
	switch {
	case err != nil || parsed.Hostname() == "" || parsed.Scheme != "https" && parsed.Scheme != "http":
		return nil, fmt.Errorf("%s must start with https:// and a host", name)
	case parsed.User != nil || strings.Contains(text, "#"):
		return nil, fmt.Errorf("%s cannot have a user name, a password or a #", name)
	}
	parsed.Host = strings.ToLower(parsed.Host)
	isLoopback := parsed.Hostname() == "localhost" || net.ParseIP(parsed.Hostname()).IsLoopback()
	if parsed.Scheme == "http" && !isLoopback {
		return nil, fmt.Errorf("%s must use https, because credentials are sent to it; http is allowed only on loopback", name)
	}
	return parsed, nil
}

// Token returns the bearer token, and requests one if there is none yet.
func (c *Client) Token(ctx context.Context) (string, error) {
	return c.credentials.current(ctx, c.http, "")
}

// Response is a complete response, with any status.
type Response struct {
	Status int
	Body   []byte
}

// Send sends a GET with exactly these headers. path starts with a slash, and follows the base URL.
func (c *Client) Send(ctx context.Context, path string, header http.Header) (Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.baseURL+path, nil)
	if err != nil {
		return Response{}, err
	}
	request.Header = header
	request.Header.Set("Accept", "application/json")
	response, err := c.http.Do(request)
	if err != nil {
		return Response{}, fmt.Errorf("GET %s: %s", path, c.credentials.describe(err))
	}
	defer response.Body.Close()
	var body bytes.Buffer
	body.Grow(int(response.ContentLength) + bytes.MinRead)
	_, err = io.Copy(&body, response.Body)
	return Response{Status: response.StatusCode, Body: c.credentials.hideInBody(body.Bytes())}, err
}

// getJSON returns the body of a 200 for a path below /rest. For another status, the error is a *StatusError.
func (c *Client) getJSON(ctx context.Context, path, userContext string) ([]byte, error) {
	const maxRenewals = 2
	refusedToken := ""
	for renewals := 0; ; renewals++ {
		token, err := c.credentials.current(ctx, c.http, refusedToken)
		if err != nil {
			return nil, err
		}
		header := http.Header{"Authorization": {"Bearer " + token}}
		if userContext != "" {
			header.Set("GW-User-Context", userContext)
		}
		response, err := c.Send(ctx, "/rest"+path, header)
		if err != nil {
			return nil, err
		}
		if response.Status == http.StatusOK {
			c.hasSucceeded.Store(true)
			return asJSON(path, response.Body)
		}
		if response.Status != http.StatusUnauthorized || renewals == maxRenewals || !c.credentials.mayHaveExpired(c.hasSucceeded.Load()) {
			return nil, c.refusal(path, response)
		}
		refusedToken = token
	}
}
