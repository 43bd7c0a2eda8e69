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
	// maxKeptBytes limits the size of the scope and the nonce, which are stored with the code.
	maxKeptBytes = 1024
)

// The response modes, which say how the result is passed to the client.
const (
	inQuery    = "query"
	inFragment = "fragment"
	inForm     = "form_post"
)

var challengeForm = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)

var authorizationParameters = []string{
	"client_id", "redirect_uri", "response_type", "response_mode", "scope", "state", "nonce",
	"code_challenge", "code_challenge_method", "prompt", "login_hint", "request", "request_uri",
}

// authorization is an authorization request (RFC 6749 section 4.1.1).
type authorization struct {
	browserRequest
	client Client
}

func (a authorization) scopes() []string { return strings.Fields(a.Get("scope")) }

// authorize is the authorization endpoint (RFC 6749 section 4.1). It shows the sign-in page, and handles the form that the
// page posts. It stores nothing between the two steps, because the page sends the whole request again.
func (h *Hub) authorize(r *http.Request) Answer {
	parameters, err := readBrowserRequest(r, authorizationParameters)
	if err != nil {
		return errorPage(signInFailedHeading, invalidRequest, describeMalformed(err))
	}
	clientID := parameters.Get("client_id")
	client, known := h.clients[clientID]
	if !known || len(parameters.Values["client_id"]) > 1 {
		return errorPage(signInFailedHeading, invalidClient, "The client_id "+safetext.Quote(clientID)+" is unknown, missing or repeated.")
	}
	request := authorization{parameters, client}
	answer := h.answerAuthorization(request)
	answer.ClientID = client.ID
	answer.scopeOmitted = len(request.scopes()) == 0
	return answer
}

func (h *Hub) answerAuthorization(request authorization) Answer {
	// Section 4.1.2.1: do not redirect until the URI is known to be registered for the client.
	if refused := request.checkRedirectURI(); refused.Reason != "" {
		return errorPage(signInFailedHeading, refused.Reason, refused.Message)
	}
	// Section 4.1.1: validate the request, and authenticate the user.
	if refused := h.checkAuthorization(request); refused.Reason != "" {
		return h.sendBack(request, refused, refused.errorFields())
	}
	if !request.form.Has("username") && !request.form.Has("password") {
		return Answer{Status: http.StatusOK, page: h.signInPage(request, request.Get("login_hint"), "")}
	}
	username := request.form.Get("username")
	if _, exists := h.users[username]; !exists {
		username = strings.TrimSpace(username) // a phone's keyboard adds a space after a word
	}
	user := h.users[username]
	if !secret.Matches(request.form.Get("password"), user.Password) {
		wrong := refusal(http.StatusBadRequest, string(auth.CredentialsInvalid), "The user name or password is wrong.")
		wrong.page = h.signInPage(request, username, wrong.Message)
		return wrong
	}
	outcome := Answer{User: user.Username, Checked: "The password is correct for the user " + user.Username + "."}
	if other := h.otherStrategy(user, request.scopes()); other != "" {
		outcome.Reason = invalidScope
		outcome.Message = "The scope " + safetext.Quote(other) + " is not this user's strategy, which is " + user.Strategy + "."
		return h.sendBack(request, outcome, outcome.errorFields())
	}
	// Section 4.1.2: send a code to the client.
	code := h.codes.add(&signIn{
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

// checkRedirectURI implements RFC 6749 section 3.1.2.3. Like the other checks, it returns the zero Answer for a valid request.
func (a authorization) checkRedirectURI() Answer {
	given := a.Get("redirect_uri")
	if refused := a.checkNoRequestObject(); given == "" && refused.Reason != "" {
		return refused // the URI is probably inside the object
	}
	refused := Answer{Reason: redirectURIInvalid}
	switch {
	case len(a.client.RedirectURIs) == 0:
		refused.Message = "The client " + safetext.Quote(a.client.ID) +
			" has no redirect URI, so users cannot sign in to it. Add redirectUris to the client."
	case given == "" || len(a.Values["redirect_uri"]) > 1:
		refused.Message = "The redirect_uri is missing or repeated. Send it once."
	case !redirect.MatchesAny(a.client.RedirectURIs, given):
		refused.Message = "The redirect_uri " + quoteURI(given) + " is not registered for this client. " +
			"It must match one of its redirectUris exactly: " + quoteURIs(a.client.RedirectURIs) + "."
	default:
		return Answer{}
	}
	return refused
}

func (h *Hub) checkAuthorization(request authorization) Answer {
	if refused := request.checkNoRequestObject(); refused.Reason != "" { // first, since the object may hold the other parameters
		return refused
	}
	if problem := request.parameterProblem(); problem != "" {
		return Answer{Reason: invalidRequest, Message: problem}
	}
	if request.Get("response_type") != "code" {
		return Answer{Reason: "unsupported_response_type", Message: "The only supported response_type is code."}
	}
	if problem := request.challengeProblem(); problem != "" {
		return Answer{Reason: invalidRequest, Message: problem}
	}
	for _, scope := range request.scopes() {
		if problem := h.scopeProblem(scope); problem != "" {
			return Answer{Reason: invalidScope, Message: problem}
		}
	}
	if len(request.scopes()) == 0 && h.refused.Has(lenient.ScopeOmitted) {
		return strictRefusal(lenient.ScopeOmitted, invalidScope)
	}
	if slices.Contains(strings.Fields(request.Get("prompt")), "none") {
		return Answer{Reason: "login_required",
			Message: "The hub keeps no session, so it does not support prompt=none. Show the sign-in page."}
	}
	return Answer{}
}

// checkNoRequestObject refuses request objects (OpenID Connect Core section 6). Ignoring one would drop the parameters in it.
func (a authorization) checkNoRequestObject() Answer {
	const advice = " is not supported. Send each parameter in the query or the form, not in a request object."
	switch {
	case a.Has("request"):
		return Answer{Reason: "request_not_supported", Message: "The parameter request" + advice}
	case a.Has("request_uri"):
		return Answer{Reason: "request_uri_not_supported", Message: "The parameter request_uri" + advice}
	}
	return Answer{}
}

func (a authorization) parameterProblem() string {
	if err := checkNotRepeated(a.Values, authorizationParameters); err != nil {
		return describeMalformed(err)
	}
	switch {
	case a.Get("response_type") == "":
		return "The request has no response_type. Send response_type=code."
	case !slices.Contains([]string{"", inQuery, inFragment, inForm}, a.Get("response_mode")):
		return "The response_mode must be query, fragment or form_post."
	case len(a.Get("scope")) > maxKeptBytes || len(a.Get("nonce")) > maxKeptBytes:
		return "The scope or the nonce is larger than the limit of 1 KiB."
	}
	return ""
}

// challengeProblem checks the PKCE parameters (RFC 7636 section 4.4.1). It returns "" if they are valid.
func (a authorization) challengeProblem() string {
	challenge := a.Get("code_challenge")
	method := a.Get("code_challenge_method")
	switch {
	case challenge == "" && a.client.isPublic():
		return "A public client must use PKCE: send a code_challenge, and code_challenge_method=S256."
	case challenge == "" && method == "":
		return ""
	case method != challengeMethod:
		return "The code_challenge_method must be S256. If it is omitted, it defaults to plain, which is not supported."
	case !challengeForm.MatchString(challenge):
		return "The code_challenge must be the SHA-256 of the code_verifier in base64url, without padding: 43 characters."
	}
	return ""
}

// sendBack sends the browser to the client's redirect URI, with a code or an error. RFC 9207 defines the iss parameter.
func (h *Hub) sendBack(request authorization, outcome Answer, fields map[string]string) Answer {
	values := url.Values{"iss": {h.config.Issuer}}
	for name, value := range fields {
		values.Set(name, value)
	}
	if state := request.Get("state"); state != "" {
		values.Set("state", state)
	}
	uri := request.Get("redirect_uri")
	outcome.Status = request.redirectStatus()
	switch request.Get("response_mode") {
	case inForm:
		outcome.Status = http.StatusOK
		outcome.page = formPostPage(uri, values)
	case inFragment:
		outcome.location = uri + "#" + encodeParameters(values)
	default:
		outcome.location = withQuery(uri, values)
	}
	return outcome
}
