package hub

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
	"github.com/cloudapi/cloudapi/internal/web/secret"
)

const (
	challengeMethod = "S256"
	// maxKeptBytes bounds the scope and the nonce, which a code keeps.
	maxKeptBytes = 1024
)

// The response modes: where the client finds the outcome.
const (
	inQuery    = "query"
	inFragment = "fragment"
	inForm     = "form_post"
)

var challengeForm = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)

// authorization is a request of RFC 6749 section 4.1.1. It has only the parameters that the hub reads.
type authorization struct {
	url.Values
	client Client
	// form is the body, and the only place from which a password is read.
	form url.Values
}

// authorize is the authorization endpoint. It shows the sign-in page, and takes what that posts.
// It keeps nothing between the two: the page sends the whole request again.
func (h *Hub) authorize(r *http.Request) Answer {
	request, err := readAuthorization(r)
	if err != nil {
		return errorPage(invalidRequest, "The request "+err.Error()+".")
	}
	// Until the client and its URI are known to be right, a redirect could go anywhere.
	client, known := h.clients[request.Get("client_id")]
	if !known || len(request.Values["client_id"]) > 1 {
		return errorPage(invalidClient, "The client_id "+safetext.Quote(request.Get("client_id"))+" is unknown, missing or repeated.")
	}
	request.client = client
	var answer Answer
	if fault := request.faultOfRedirect(); fault != "" {
		answer = errorPage("redirect_uri_invalid", fault)
	} else {
		answer = h.answerAuthorization(request)
	}
	answer.ClientID = client.ID
	answer.scopeOmitted = len(request.scopes()) == 0
	return answer
}

func readAuthorization(r *http.Request) (authorization, error) {
	request := authorization{Values: url.Values{}}
	query, err := parseQuery(r.URL.RawQuery)
	if err == nil && r.Method == http.MethodPost {
		request.form, err = readBody(r)
	}
	for _, name := range []string{
		"client_id", "redirect_uri", "response_type", "response_mode", "scope", "state", "nonce",
		"code_challenge", "code_challenge_method", "prompt", "login_hint",
	} {
		values := query[name]
		if !slices.Equal(values, request.form[name]) {
			values = slices.Concat(values, request.form[name])
		}
		for _, value := range values {
			request.Add(name, strings.Clone(value)) // a code must not keep the whole request alive
		}
	}
	return request, err
}

func (a authorization) scopes() []string { return strings.Fields(a.Get("scope")) }

func (a authorization) faultOfRedirect() string {
	given := a.Get("redirect_uri")
	switch {
	case len(a.client.RedirectURIs) == 0:
		return "The client " + safetext.Quote(a.client.ID) + " has no redirect URI, so nobody can sign in through it. Give it redirectUris."
	case given == "" || len(a.Values["redirect_uri"]) > 1:
		return "The redirect_uri is missing or repeated. Send it once."
	case !slices.ContainsFunc(a.client.RedirectURIs, func(registered string) bool { return redirect.Matches(registered, given) }):
		return "The redirect_uri " + safetext.Quote(given) + " is not registered for this client. It must match one of its redirectUris exactly."
	}
	return ""
}

func (h *Hub) answerAuthorization(request authorization) Answer {
	if fault := h.check(request); fault.Reason != "" {
		return h.sendBack(request, fault, fault.errorFields())
	}
	if !request.form.Has("username") && !request.form.Has("password") {
		return Answer{Status: http.StatusOK, page: h.signInPage(request, request.Get("login_hint"), "")}
	}

	username := request.form.Get("username")
	user := h.users[username]
	if !secret.Matches(request.form.Get("password"), user.Password) {
		wrong := refusal(http.StatusBadRequest, string(auth.CredentialsInvalid), "The user name or password is wrong.")
		wrong.page = h.signInPage(request, username, wrong.Message)
		return wrong
	}
	outcome := Answer{User: user.Username, Checked: "The password is that of the user " + user.Username + "."}
	if other := h.otherStrategy(user, request.scopes()); other != "" {
		outcome.Reason = invalidScope
		outcome.Message = "The scope " + safetext.Quote(other) + " is not this user's strategy, which is " + user.Strategy + "."
		return h.sendBack(request, outcome, outcome.errorFields())
	}
	code := h.codes.add(signIn{
		username:    user.Username,
		clientID:    request.client.ID,
		time:        h.config.Now(),
		scopes:      request.scopes(),
		redirectURI: request.Get("redirect_uri"),
		challenge:   request.Get("code_challenge"),
		nonce:       request.Get("nonce"),
	})
	return h.sendBack(request, outcome, map[string]string{"code": code})
}

// check returns the zero Answer for a request with no fault.
func (h *Hub) check(request authorization) Answer {
	if fault := request.faultOfForm(); fault != "" {
		return Answer{Reason: invalidRequest, Message: fault}
	}
	if request.Get("response_type") != "code" {
		return Answer{Reason: "unsupported_response_type", Message: "The only response_type is code."}
	}
	if fault := request.faultOfChallenge(); fault != "" {
		return Answer{Reason: invalidRequest, Message: fault}
	}
	for _, scope := range request.scopes() {
		if fault := h.faultOfScope(scope); fault != "" {
			return Answer{Reason: invalidScope, Message: fault}
		}
	}
	if len(request.scopes()) == 0 && h.refused.Has(lenient.ScopeOmitted) {
		return strictRefusal(lenient.ScopeOmitted, invalidScope)
	}
	if slices.Contains(strings.Fields(request.Get("prompt")), "none") {
		return Answer{Reason: "login_required", Message: "The hub keeps no session, so it cannot answer prompt=none. Show its page."}
	}
	return Answer{}
}

func (a authorization) faultOfForm() string {
	for name, values := range a.Values {
		if len(values) > 1 {
			return "The request repeats " + name + "; send it once."
		}
	}
	switch {
	case a.Get("response_type") == "":
		return "The request lacks response_type=code."
	case !slices.Contains([]string{"", inQuery, inFragment, inForm}, a.Get("response_mode")):
		return "The response_mode must be query, fragment or form_post."
	case len(a.Get("scope")) > maxKeptBytes || len(a.Get("nonce")) > maxKeptBytes:
		return "The scope or the nonce is larger than the limit of 1 KiB."
	}
	return ""
}

// faultOfChallenge is RFC 7636 section 4.4.1.
func (a authorization) faultOfChallenge() string {
	challenge := a.Get("code_challenge")
	method := a.Get("code_challenge_method")
	switch {
	case challenge == "" && a.client.isPublic():
		return "A public client must use PKCE: send a code_challenge, and code_challenge_method=S256."
	case challenge == "" && method == "":
		return ""
	case method != challengeMethod:
		return "The code_challenge_method must be S256; without one, PKCE means plain."
	case !challengeForm.MatchString(challenge):
		return "The code_challenge must be the SHA-256 of the code_verifier in base64url, without padding: 43 characters."
	}
	return ""
}

// sendBack takes the browser to the client's URI, with a code or an error. The iss is that of RFC 9207.
func (h *Hub) sendBack(request authorization, outcome Answer, fields map[string]string) Answer {
	values := url.Values{"iss": {h.config.Issuer}}
	for name, value := range fields {
		values.Set(name, value)
	}
	if state := request.Get("state"); state != "" {
		values.Set("state", state)
	}
	uri := request.Get("redirect_uri")
	// Some clients do not read a + as a space.
	encoded := strings.ReplaceAll(values.Encode(), "+", "%20")

	outcome.Status = http.StatusFound
	if request.form != nil {
		outcome.Status = http.StatusSeeOther // so that no browser posts the password on
	}
	switch mode := request.Get("response_mode"); {
	case mode == inForm:
		outcome.Status = http.StatusOK
		outcome.page = handOverPage(uri, values)
	case mode == inFragment:
		outcome.location = uri + "#" + encoded
	case strings.Contains(uri, "?"):
		outcome.location = uri + "&" + encoded
	default:
		outcome.location = uri + "?" + encoded
	}
	return outcome
}
