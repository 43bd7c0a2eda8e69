package trace

import "github.com/go-json-experiment/json/jsontext"

// Request is what a client sent in an API call, with its secrets replaced by "[redacted]".
type Request struct {
	// Query is the raw query string.
	Query   string            `json:"query"`
	Headers map[string]string `json:"headers"`
	// Body is the JSON that was sent. A long, multipart or malformed body has only BodyBytes.
	Body      jsontext.Value `json:"body,omitzero"`
	BodyBytes int64          `json:"bodyBytes,omitzero"`
}

// CapturedRequest keeps a request compactly, and turns it into a Request only on demand.
type CapturedRequest interface {
	// Size estimates the bytes that it holds.
	Size() int
	// Redacted also returns a function that hides the request's secrets in other text about the call, such as a message.
	Redacted() (request *Request, redact func(string) string)
}
