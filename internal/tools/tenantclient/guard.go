package tenantclient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cloudapi/cloudapi/internal/userfile"
)

// MaxConcurrent is how many requests run at once.
const MaxConcurrent = 4

const (
	maxResponseBytes = 32 << 20
	maxRetries       = 3
	firstRetryDelay  = 500 * time.Millisecond
	maxRetryAfter    = 30 * time.Second
)

// guard applies the limits to every request, including the token request. It returns only complete responses.
type guard struct {
	transport *http.Transport
	turns     *semaphore.Weighted
	timeout   time.Duration
	onRequest func(line string)
}

func newGuard(options Options) *guard {
	return &guard{
		transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: options.TLS, MaxIdleConnsPerHost: MaxConcurrent},
		turns:     semaphore.NewWeighted(MaxConcurrent),
		timeout:   options.Timeout,
		onRequest: options.OnRequest,
	}
}

// RoundTrip implements http.RoundTripper. A request keeps its turn while it waits to retry, so a busy server gets fewer requests.
func (g *guard) RoundTrip(request *http.Request) (*http.Response, error) {
	ctx := request.Context()
	if err := g.turns.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer g.turns.Release(1)
	for retries := 0; ; retries++ {
		response, err := g.attempt(request)
		if err != nil {
			return nil, err
		}
		isBusy := response.StatusCode == http.StatusTooManyRequests || response.StatusCode == http.StatusServiceUnavailable
		if !isBusy || retries == maxRetries {
			return response, nil
		}
		delay := retryDelay(response.Header.Get("Retry-After"), firstRetryDelay<<retries)
		if delay > maxRetryAfter {
			return nil, fmt.Errorf("the status is %d, and its Retry-After is longer than the limit of %s; try again later",
				response.StatusCode, maxRetryAfter)
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func retryDelay(retryAfter string, otherwise time.Duration) time.Duration {
	seconds, err := strconv.ParseUint(retryAfter, 10, 31)
	if err == nil || errors.Is(err, strconv.ErrRange) { // a larger number becomes the largest
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(retryAfter); err == nil {
		return time.Until(date)
	}
	return otherwise
}

func (g *guard) attempt(original *http.Request) (*http.Response, error) {
	if g.onRequest != nil {
		g.onRequest(original.Method + " " + original.URL.String())
	}
	ctx, cancel := context.WithTimeout(original.Context(), g.timeout)
	defer cancel()
	response, err := g.send(original.Clone(ctx))
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, fmt.Errorf("the response was not complete after %s; --timeout allows more time", g.timeout)
	}
	return response, err
}

func (g *guard) send(request *http.Request) (response *http.Response, err error) {
	if request.GetBody != nil { // an earlier attempt has read the body
		if request.Body, err = request.GetBody(); err != nil {
			return nil, err
		}
	}
	if response, err = g.transport.RoundTrip(request); err != nil {
		return nil, err
	}
	source := response.Body
	defer source.Close()
	body, err := io.ReadAll(io.LimitReader(source, maxResponseBytes+1))
	if err != nil {
		return nil, err
	}
	if len(body) > maxResponseBytes {
		return nil, fmt.Errorf("the response is larger than the limit of %s", userfile.Size(maxResponseBytes))
	}
	response.Header.Del("Location") // it is never followed, and an error about it would repeat it
	response.Body = io.NopCloser(bytes.NewReader(body))
	response.ContentLength = int64(len(body))
	return response, nil
}
