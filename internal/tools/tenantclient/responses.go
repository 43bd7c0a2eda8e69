package tenantclient

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const htmlPage = "an HTML page instead of JSON, such as the page of a proxy or a sign-in; check the URL"

// StatusError is a response whose status is not 200.
type StatusError struct {
	Status  int
	message string
}

func (e *StatusError) Error() string { return e.message }

// HasStatus reports whether an error is a response with this status.
func HasStatus(err error, status int) bool {
	refusal, isRefusal := errors.AsType[*StatusError](err)
	return isRefusal && refusal.Status == status
}

func isHTML(body []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(body, "\uFEFF \t\r\n"), []byte("<"))
}

// asJSON returns a body in UTF-8, if it starts like a JSON object.
func asJSON(path string, body []byte) ([]byte, error) {
	text, err := charset.Detect(body)
	switch {
	case isHTML(body):
		return nil, fmt.Errorf("GET /rest%s: the response is %s", path, htmlPage)
	case err != nil || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		return nil, fmt.Errorf("GET /rest%s: the response is not a JSON object", path)
	}
	return text, nil
}

func describeStatus(response Response) string {
	text := fmt.Sprint("the status is ", response.Status)
	switch {
	case response.Status >= http.StatusMultipleChoices && response.Status < http.StatusBadRequest:
		return text + ", a redirect, which is never followed; check the URL"
	case isHTML(response.Body):
		return text + ", with " + htmlPage
	}
	return text
}

func (c *Client) refusal(path string, response Response) error {
	message := "GET /rest" + path + ": " + describeStatus(response)
	var body struct {
		UserMessage string `json:"userMessage"`
	}
	if json.Unmarshal(response.Body, &body) == nil && body.UserMessage != "" {
		message += ", with the message " + safetext.Quote(c.credentials.hide(body.UserMessage))
	}
	endpoint, _, _ := strings.Cut(path, "?")
	if strings.HasPrefix(endpoint, typelistsPath) {
		endpoint = typelistsPath + "*"
	}
	entry := "a role of the caller probably lacks {endpoint: " + endpoint + ", methods: [GET]}"
	switch response.Status {
	case http.StatusUnauthorized:
		message += "; the token may have expired or be for another tenant, or else " + entry
	case http.StatusForbidden:
		message += "; " + entry
	}
	return &StatusError{Status: response.Status, message: message}
}

// IsRefusal reports whether an error is a response, as opposed to a failure of the network.
func IsRefusal(err error) bool { return errors.As(err, new(*StatusError)) }
