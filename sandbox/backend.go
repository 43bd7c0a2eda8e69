package sandbox

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// backend gives the control routes access to the server.
type backend struct{ *Server }

func (b backend) ResetData() {
	b.store.Reset()
	b.hub.Reset()
	b.api.Features().ResetAsyncRequests()
	if b.parent == nil { // an instance shares its server's usage
		b.control.Usage.Reset()
	}
}

// RotateKey creates a new signing key for the hub. Unless keepOld is set, it also invalidates the tokens of anonymous users, although
// the API signs those tokens with its own key.
func (b backend) RotateKey(keepOld bool) (string, error) {
	keyID, err := b.hub.Rotate(keepOld)
	if err == nil && !keepOld {
		b.keyGeneration.Add(1)
	}
	return keyID, err
}

// Explain builds the request that the caller would send, and passes it to the API as a dry run.
func (b backend) Explain(ctx context.Context, question controlapi.ExplainRequest) (trace.Explanation, error) {
	if question.Unverified {
		return b.explainUnverified(question)
	}
	if question.UserRoles != nil || question.App != "" {
		return trace.Explanation{}, errors.New("userRoles and app are only for an unverified token; set unverified, or leave them out")
	}
	request, err := dryRunRequest(ctx, question)
	if err != nil {
		return trace.Explanation{}, err
	}
	token, minted := question.Token, question.Client != "" || question.User != "" || question.Roles != nil
	switch {
	case minted && token != "":
		err = errors.New("set only one of client, user, roles and token")
	case minted || question.ExpiresIn != nil || question.Claims != nil:
		token, err = b.Mint(question.TokenRequest)
	}
	if err != nil {
		return trace.Explanation{}, err
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	}
	if question.UserContext != nil {
		header, err := b.userContextHeader(question.UserContext)
		if err != nil {
			return trace.Explanation{}, err
		}
		request.Header.Set("GW-User-Context", header)
	}
	return b.api.Features().DryRun(request).Explain(), nil
}

func dryRunRequest(ctx context.Context, question controlapi.ExplainRequest) (*http.Request, error) {
	if !strings.HasPrefix(question.Path, "/") {
		return nil, errors.New("path must start with a slash, as in /claims, and have no scheme or host")
	}
	request, err := http.NewRequestWithContext(ctx, strings.ToUpper(question.Method), "http://localhost"+question.Path, bytes.NewReader(question.Body))
	if err != nil || question.Method == "" {
		return nil, errors.New("method and path must form a valid HTTP request, such as GET and /claims")
	}
	request.Header.Set("Content-Type", "application/json")
	for name, value := range question.Headers {
		request.Header.Set(name, value)
	}
	return request, nil
}

func (b backend) ClaimIDs(limit int) []string {
	var ids []string
	for claim := range b.store.Read(domain.Everything()).Claims.List("") {
		if ids = append(ids, claim.ID); len(ids) == limit {
			break
		}
	}
	return ids
}

func (b backend) Roles() *role.Set { return b.roles.Current() }

func (b backend) Caller(token string) (*auth.Caller, error) {
	request := &http.Request{Header: http.Header{}}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	return b.api.Features().Authenticate(request)
}
