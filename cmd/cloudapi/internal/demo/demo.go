// Package demo shows each auth rule with real HTTP calls to a temporary server, and checks every outcome.
package demo

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/sandbox"
)

// Run starts a server from config on a free loopback port, and prints one line for each call.
// It fails if an outcome is not the one that the samples should give.
func Run(ctx context.Context, out io.Writer, config sandbox.Config) (err error) {
	config.Addr = "127.0.0.1:0"
	server, err := sandbox.New(config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close(ctx)) }()

	// no application listens at the redirect URI
	noRedirects := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	r := runner{server: server, client: &http.Client{Transport: &http.Transport{}, CheckRedirect: noRedirects}}
	calls, unexpected := 0, 0
	for _, scene := range script() {
		fmt.Fprintf(out, "%s\n", scene.rule)
		for _, step := range scene.steps {
			outcome, err := r.call(ctx, step)
			if err != nil {
				return fmt.Errorf("%s as %s: %w", step.call, step.caller.label, err)
			}
			calls++
			if outcome != step.want {
				unexpected++
				outcome += "   UNEXPECTED: should be " + step.want
			}
			fmt.Fprintf(out, "  %-30s %-36s %s\n", step.caller.label, step.call, outcome)
		}
		fmt.Fprintln(out)
	}
	if unexpected > 0 {
		return fmt.Errorf("%d of %d outcomes were not the expected ones", unexpected, calls)
	}
	fmt.Fprintf(out, "All %d outcomes were as expected.\n", calls)
	return nil
}

type runner struct {
	server *sandbox.Server
	client *http.Client
	// lastID is the id of the last record in the latest response, for a later step to act on.
	lastID string
	// anonymousToken is the token that was returned with the most recent new account.
	anonymousToken string
}

// answer holds the parts of an API or hub response that the demo reads.
type answer struct {
	AccessToken string          `json:"access_token"`
	Data        json.RawMessage `json:"data"`
	UserMessage string          `json:"userMessage"`
	Responses   []struct {
		Status int `json:"status"`
	} `json:"responses"`
	location *url.URL
}

// parts describes the results of the parts of a composite or inclusion request. It returns "" for any other call.
func (a answer) parts() string {
	if place, _, _ := strings.Cut(a.UserMessage, ":"); strings.HasPrefix(place, "included.") {
		return " at " + place
	}
	if len(a.Responses) == 0 {
		return ""
	}
	words := ", parts:"
	for _, response := range a.Responses {
		if response.Status == 0 {
			words += " skipped"
		} else {
			words += fmt.Sprint(" ", response.Status)
		}
	}
	return words
}

type element struct {
	Attributes map[string]json.RawMessage `json:"attributes"`
}

func (r *runner) call(ctx context.Context, s step) (outcome string, err error) {
	header := http.Header{"Content-Type": {"application/json"}}
	token, refusal, err := r.token(ctx, s.caller)
	if err != nil || refusal != "" {
		return refusal, err
	}
	if token != "" {
		header.Set("Authorization", "Bearer "+token)
	} else if s.caller.basic != "" {
		header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(s.caller.basic)))
	}
	if s.caller.context != "" {
		header.Set("GW-User-Context", base64.StdEncoding.EncodeToString([]byte(s.caller.context)))
	}
	method, path, _ := strings.Cut(s.call, " ")
	body := s.attributes
	if body != "" && !strings.HasPrefix(body, "{") {
		body = `{"data":{"attributes":{` + s.attributes + `}}}`
	}
	outcome, reply, err := r.send(ctx, method, r.server.URL+strings.ReplaceAll(path, "{id}", r.lastID), header, body)
	if err != nil || reply.Data == nil {
		return outcome + reply.parts(), err
	}
	shown, err := r.describe(reply.Data, s.show)
	return strings.TrimSpace(outcome + " " + shown), err
}

func (r *runner) send(ctx context.Context, method, url string, header http.Header, body string) (outcome string, reply answer, err error) {
	request, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	if err != nil {
		return "", reply, err
	}
	request.Header = header
	response, err := r.client.Do(request)
	if err != nil {
		return "", reply, err
	}
	defer response.Body.Close()
	outcome = strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", response.Header.Get(trace.ReasonHeader)))
	if token := response.Header.Get("GW-Access-Token"); token != "" {
		r.anonymousToken = token
		outcome += " with GW-Access-Token"
	}
	if !strings.HasPrefix(response.Header.Get("Content-Type"), "application/json") { // the sign-in page, or its redirect
		reply.location, _ = response.Location() // nil if there is none
		return outcome, reply, nil
	}
	return outcome, reply, json.NewDecoder(response.Body).Decode(&reply)
}

// describe formats the attributes to show: as name=value for a single record, and as plain values for a list.
func (r *runner) describe(data json.RawMessage, show string) (string, error) {
	var words []string
	if data[0] == '[' {
		var list []element
		if err := json.Unmarshal(data, &list); err != nil || len(list) == 0 {
			return "no records", err
		}
		for _, item := range list {
			words, r.lastID = append(words, item.text(show)), item.text("id")
		}
		return strings.Join(words, " "), nil
	}
	var one element
	if err := json.Unmarshal(data, &one); err != nil {
		return "", err
	}
	r.lastID = one.text("id")
	if show == allNames {
		return "only " + strings.Join(slices.Sorted(maps.Keys(one.Attributes)), ", "), nil
	}
	for name := range strings.FieldsSeq(show) {
		words = append(words, name+"="+one.text(name))
	}
	return strings.Join(words, " "), nil
}

// text returns a string attribute, a typekey's code, a user's user name, or a contact's name.
func (e element) text(name string) string {
	var text string
	var object struct{ Code, ID, Type, DisplayName string }
	switch {
	case json.Unmarshal(e.Attributes[name], &text) == nil:
		return text
	case json.Unmarshal(e.Attributes[name], &object) != nil:
		return "(absent)"
	case strings.HasSuffix(object.Type, "Contact"):
		return object.DisplayName
	}
	return object.Code + strings.TrimPrefix(object.ID, "default_data:")
}
