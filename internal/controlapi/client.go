package controlapi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/go-json-experiment/json"
)

// Client calls a server's control routes.
type Client struct {
	URL   string
	Token string // the control token, if the server has one
	HTTP  *http.Client
}

// InProcess returns a client that calls a server's handler directly, with no socket.
func InProcess(server http.Handler, token string) Client {
	return Client{URL: "http://localhost", Token: token, HTTP: &http.Client{Transport: direct{server}}}
}

type direct struct{ http.Handler }

func (d direct) RoundTrip(r *http.Request) (*http.Response, error) {
	response := httptest.NewRecorder()
	d.ServeHTTP(response, r)
	return response.Result(), nil
}

// None is the type of a body that is absent, or of no interest.
type None struct{}

// Do calls the route at /sandbox/route. If the server refuses the request, the error is an *Error.
func Do[Reply, Request any](ctx context.Context, c Client, method, route string, request Request) (reply Reply, err error) {
	var body []byte
	if method == http.MethodPost {
		if body, err = json.Marshal(request); err != nil {
			return reply, err
		}
	}
	isReply := func(content []byte) bool { return json.Unmarshal(content, &reply) == nil }
	_, err = c.send(ctx, method, route, body, isReply)
	return reply, err
}

// Export returns the server's data file, or an error if the file is incomplete.
func Export(ctx context.Context, c Client) ([]byte, error) {
	isCutOff := false
	isComplete := func(content []byte) bool {
		var file struct {
			Counters *None `json:"counters"` // every export ends with them
		}
		err := json.Unmarshal(content, &file)
		isCutOff = errors.Is(err, io.ErrUnexpectedEOF)
		return err == nil && file.Counters != nil
	}
	data, err := c.send(ctx, http.MethodGet, "data", nil, isComplete)
	if isCutOff || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the export was cut off before its end; check the server's log, and try again")
	}
	return data, err
}

// send returns the body of a 200 that isReply accepts.
func (c Client) send(ctx context.Context, method, route string, body []byte, isReply func([]byte) bool) ([]byte, error) {
	outgoing, err := http.NewRequestWithContext(ctx, method, strings.TrimRight(c.URL, "/")+"/sandbox/"+route, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	outgoing.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		outgoing.Header.Set("Authorization", "Bearer "+strings.TrimSpace(c.Token))
	}
	response, err := c.HTTP.Do(outgoing)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the server (start one with `cloudapi serve`, or check its URL): %w", err)
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(response.Body); err != nil {
		return nil, fmt.Errorf("reading the server's response: %w", err)
	}

	var refusal Error
	switch {
	case response.StatusCode == http.StatusOK && isReply(body):
		return body, nil
	case json.Unmarshal(body, &refusal) == nil && refusal.Message != "":
		return nil, &refusal
	}
	return nil, fmt.Errorf("%s returned status %d, but the response is not from a cloudapi server",
		outgoing.URL.Redacted(), response.StatusCode)
}
