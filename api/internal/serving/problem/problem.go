// Package problem has the API's error responses and their reason codes.
package problem

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// The reason codes that are not about authentication or authorization. Package auth has the others.
const (
	NotFound             = "not_found"
	NotAccessible        = "resource_not_accessible" // appears only in the log
	MethodNotAllowed     = "method_not_allowed"
	BadInput             = "bad_input"
	AlreadyExecuted      = "already_executed"
	ChecksumConflict     = "checksum_conflict"
	TooLarge             = "payload_too_large"
	UnsupportedMediaType = "unsupported_media_type"
	StorageFull          = "storage_full"
	TooManyAsyncCalls    = "too_many_async_calls"
	NotServed            = "not_served"
	Internal             = "internal_error"
)

// Error is an error response.
type Error struct {
	Status  int
	Reason  string
	Message string
	Details []Detail
	// Hidden is set when the real cause is a record that the caller's strategy does not give access to.
	// It must not change the response, or the response would reveal that the record exists.
	Hidden bool
	// CustomBody, if not nil, replaces the usual error body. A failed composite uses it.
	CustomBody []byte
}

// Detail is one of an error's causes.
type Detail struct {
	Message    string            `json:"message"`
	Properties map[string]string `json:"properties"`
}

func (e *Error) Error() string { return e.Message }

// New returns an error.
func New(status int, reason, format string, args ...any) *Error {
	return &Error{Status: status, Reason: reason, Message: fmt.Sprintf(format, args...)}
}

// Refused returns the error for one of the reason codes in package auth.
func Refused(reason auth.Reason, format string, args ...any) *Error {
	return New(reason.Status(), string(reason), format, args...)
}

// Bad returns a 400 for one invalid value. The message starts with path, so format must continue that sentence.
func Bad(path, format string, args ...any) *Error {
	return BadBody([]parsetree.Error{{Path: path, Message: fmt.Sprintf(format, args...)}})
}

// BadBody returns one 400 that lists all the errors in a request.
func BadBody(errs []parsetree.Error) *Error {
	const listed = 10 // the message lists this many errors, and the details list all of them
	bad := &Error{Status: http.StatusBadRequest, Reason: BadInput}
	var messages []string
	for _, err := range errs {
		path := err.Path
		if path == "" {
			path = "body"
		}
		message := safetext.Plain(path) + " " + err.Message
		bad.Details = append(bad.Details, Detail{message, map[string]string{"path": path}})
		if len(messages) < listed {
			messages = append(messages, message)
		}
	}
	bad.Message = strings.Join(messages, " | ")
	if more := len(errs) - listed; more > 0 {
		bad.Message += fmt.Sprintf(" | and %d more in the details", more)
	}
	return bad
}

// At returns a copy of the error that names the part that failed, such as requests[2].
func (e *Error) At(place string) *Error {
	placed := *e
	if !strings.HasPrefix(e.Message, place) {
		placed.Message = place + ": " + e.Message
	}
	if len(e.Details) == 0 {
		placed.Details = []Detail{{Message: placed.Message, Properties: map[string]string{"path": place}}}
	}
	return &placed
}

// LogReason returns the reason code for the log. Unlike the response, it distinguishes an inaccessible record from a missing record.
func (e *Error) LogReason() string {
	if e.Hidden {
		return NotAccessible
	}
	return e.Reason
}

// Body returns the error as JSON.
func (e *Error) Body() []byte {
	if e.CustomBody != nil {
		return e.CustomBody
	}
	body, _ := json.Marshal(struct { // strings and numbers always encode
		Status      int      `json:"status"`
		ErrorCode   string   `json:"errorCode"`
		UserMessage string   `json:"userMessage"`
		Details     []Detail `json:"details"`
	}{e.Status, e.code(), e.Message, append([]Detail{}, e.Details...)})
	return body
}

func (e *Error) code() string {
	const prefix = "gw.api.rest.exceptions."
	switch {
	case e.Reason == AlreadyExecuted:
		return "gw.api.webservice.exception.AlreadyExecutedException"
	case e.Reason == ChecksumConflict:
		return "gw.api.modules.rest.framework.v1.exceptions.ConcurrentModificationException"
	case e.Status == http.StatusBadRequest:
		return prefix + "BadInputException"
	case e.Status == http.StatusUnauthorized:
		return prefix + "RestAuthenticationException"
	case e.Status == http.StatusForbidden:
		return prefix + "NotAuthorizedException"
	}
	return prefix + strings.NewReplacer(" ", "", "'", "", "-", "").Replace(http.StatusText(e.Status)) + "Exception"
}
