package tenantclient

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const redacted = "[redacted]"

type credentials struct {
	// client is nil if the user gave a token.
	client *clientcredentials.Config

	// renewal is held during a token request, so that concurrent requests share one new token.
	renewal sync.Mutex
	token   string
	expiry  time.Time
	failure error

	mutex sync.Mutex
	// hidden has every form of the secret and every token so far, because a server may repeat what it was sent.
	hidden []string
}

func (c *credentials) useClient(client *clientcredentials.Config) {
	c.client = client
	escaped := url.QueryEscape(client.ClientSecret)
	basic := base64.StdEncoding.EncodeToString([]byte(url.QueryEscape(client.ClientID) + ":" + escaped))
	c.hidden = []string{basic, escaped, client.ClientSecret}
}

// current returns the token to send. It requests a new one if there is none, or if the tenant has refused the current one.
func (c *credentials) current(ctx context.Context, sender *http.Client, refused string) (string, error) {
	c.renewal.Lock()
	defer c.renewal.Unlock()
	if c.token != refused || c.failure != nil {
		return c.token, c.failure
	}
	issued, err := c.client.Token(context.WithValue(ctx, oauth2.HTTPClient, sender))
	if err != nil {
		c.failure = errors.New("the token request failed: " + c.describe(err))
		return "", c.failure
	}
	c.token = issued.AccessToken
	c.expiry = issued.Expiry
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.hidden = append(c.hidden, c.token)
	return c.token, nil
}

// mayHaveExpired reports whether a new token could help after a 401.
func (c *credentials) mayHaveExpired(hasSucceeded bool) bool {
	c.renewal.Lock()
	defer c.renewal.Unlock()
	return c.client != nil && (hasSucceeded || !c.expiry.IsZero() && time.Now().After(c.expiry))
}

// describe returns the cause of a failed request, without a credential or a URL.
func (c *credentials) describe(err error) string {
	if refusal, isRefusal := errors.AsType[*oauth2.RetrieveError](err); isRefusal {
		status := describeStatus(Response{Status: refusal.Response.StatusCode, Body: refusal.Body})
		if cause := strings.TrimSpace(refusal.ErrorCode + " " + refusal.ErrorDescription); cause != "" {
			return fmt.Sprintf("%s, with the message %s", status, safetext.Quote(c.hide(cause)))
		}
		return status
	}
	if wrapped, isWrapped := errors.AsType[*url.Error](err); isWrapped {
		err = wrapped.Err
	}
	if strings.Contains(err.Error(), "cannot parse json: invalid character '<'") {
		return "the response is " + htmlPage
	}
	return safetext.Plain(safetext.Clip(c.hide(err.Error()), 500))
}

func (c *credentials) hide(text string) string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, credential := range c.hidden {
		text = strings.ReplaceAll(text, credential, redacted)
	}
	return text
}

// hideInBody skips a credential that is short enough to be a word of a definition.
func (c *credentials) hideInBody(body []byte) []byte {
	const minLength = 12
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, credential := range c.hidden {
		if len(credential) >= minLength && bytes.Contains(body, []byte(credential)) {
			body = bytes.ReplaceAll(body, []byte(credential), []byte(redacted))
		}
	}
	return body
}
