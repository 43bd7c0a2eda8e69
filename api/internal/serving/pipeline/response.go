package pipeline

import (
	"maps"
	"net/http"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

const jsonType = "application/json"

// Finish records the outcome of Run: it completes the findings, and turns an error into the response body.
func (c *Call) Finish(err error) {
	c.share.Release() // release it before sending the response, which a slow client can delay
	line := c.findings
	c.noteCaller()
	line.Parts = len(line.Inner)
	if c.root.Endpoint != nil {
		line.PathTemplate = c.root.Endpoint.Path
	}
	if err == nil {
		line.Status = c.status()
		return
	}
	failure := c.fail(&c.root, err)
	line.Status = failure.Status
	line.Reason = failure.LogReason()
	c.response.Out = append(c.response.Out[:0], failure.Body()...)
}

func (c *Call) noteCaller() {
	line := c.findings
	if line.Caller == nil { // a panic occurred before authentication finished
		line.Caller = &auth.Caller{}
	}
	line.Sub = line.Caller.Subject
	line.ClientID = line.Caller.ClientID
	line.User = line.Caller.User
	if line.Session != nil {
		line.SessionUser = line.Session.User().Username
	}

	skippedInput := line.Ignored
	line.Ignored = ""
	for _, entry := range line.Caller.Ignored {
		line.NoteIgnored(entry + " is not for this server")
	}
	for _, party := range line.Caller.Parties {
		for _, name := range party.Missing {
			line.NoteIgnored("role " + name + " has no file")
		}
	}
	if skippedInput != "" {
		line.NoteIgnored(skippedInput)
	}
}

// Respond sends the status and the body. Call SetHeaders first.
func (c *Call) Respond(w http.ResponseWriter) {
	w.WriteHeader(c.findings.Status)
	_, _ = w.Write(c.response.Out) // fails only if the client has disconnected
}

// status returns the status of a call that has run.
func (c *Call) status() int {
	switch {
	case c.root.Failure != nil:
		return c.root.Failure.Status
	case c.repeated != nil:
		return c.repeated.Status
	}
	return c.root.Operation.Status
}

// SetHeaders sets the response headers of a finished call.
func (c *Call) SetHeaders(header http.Header) {
	c.describeOutcome(header)
	// Every call sets these, so their values share one allocation, and their names are already in the form that Set would give them.
	values := []string{c.findings.CorrelationID, jsonType, "nosniff", strconv.Itoa(len(c.response.Out))}
	header[trace.CorrelationHeader] = values[0:1:1]
	if c.findings.Status != http.StatusNoContent {
		header["Content-Type"] = values[1:2:2]
		header["X-Content-Type-Options"] = values[2:3:3]
		header["Content-Length"] = values[3:4:4]
	}
}

// describeOutcome sets the headers that a request in a batch gets too.
func (c *Call) describeOutcome(header http.Header) {
	if c.anonymousToken != "" {
		header.Set(anonymous.Header, c.anonymousToken)
		header.Set("Cache-Control", "no-store")
	}
	if c.root.query.IsOn(resource.FilterByUser) {
		header.Set("Cache-Control", "no-store")
	}
	switch {
	case c.root.Failure != nil:
		c.setRefusalHeaders(header)
	case c.repeated != nil:
		maps.Copy(header, c.repeated.Header.Clone())
	default:
		c.describeWrite(&c.root, header.Set)
	}
}

func (c *Call) setRefusalHeaders(header http.Header) {
	failure := c.root.Failure
	header.Set(trace.ReasonHeader, failure.Reason)
	for _, challenge := range c.challenges(failure) {
		header.Add("WWW-Authenticate", challenge)
	}
	if c.root.Stage == trace.EndpointAccess && failure.Status == http.StatusMethodNotAllowed {
		header.Set("Allow", allowedMethods(c.root.Endpoint))
	}
}

// describeWrite sets the GW-Checksum and Location headers for a part that has written a record.
func (c *Call) describeWrite(p *part, set func(name, value string)) {
	if !p.Operation.Writes() || p.record == nil {
		return
	}
	set(request.ChecksumHeader, p.record.Meta().Checksum)
	if p.Operation.Kind != resource.Create {
		return
	}
	if ids, readable := p.Endpoint.ElementIDs(c.tables, p.record, p.IDs); readable {
		set("Location", p.Endpoint.Element.Href(ids))
	}
}

// challenges returns the values of the WWW-Authenticate header for a failure.
func (c *Call) challenges(failure *problem.Error) []string {
	injected := failure.Reason == trace.InjectedReason
	switch {
	case injected && failure.Status == http.StatusUnauthorized: // simulate an expired token, so that the client gets a new token
		return []string{auth.TokenExpired.Challenge()}
	case injected && failure.Status == http.StatusForbidden:
		return auth.EndpointNotAllowed.Challenges(c.request)
	case c.root.RefusedLeniency == lenient.BasicInProduction: // do not ask for a password again
		return []string{auth.CredentialsInvalid.Challenge()}
	case failure.Status == http.StatusUnauthorized, failure.Status == http.StatusForbidden:
		return auth.Reason(failure.Reason).Challenges(c.request)
	}
	return nil
}
