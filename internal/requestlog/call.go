package requestlog

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/cloudapi/cloudapi/internal/text/charset"
)

// Call holds the values from one line of a log. A missing key is an empty string. The strings may share memory with the whole line.
type Call struct {
	Sub          string
	ClientID     string
	Method       string
	Path         string
	PathTemplate string
	Query        string
	Status       string
}

// IsComplete reports whether the line names a client, a method, and a path or its template.
func (c *Call) IsComplete() bool { return c.ClientID != "" && c.Method != "" && c.hasPath() }

func (c *Call) hasPath() bool { return c.Path != "" || c.PathTemplate != "" }

// keys are the names that Call.field recognizes.
var keys = []string{"sub", "clientId", "method", "path", "pathTemplate", "query", "queryString", "status"}

// field returns a pointer to the field for a key, or nil if the key is not used.
func (c *Call) field(key string) *string {
	switch key {
	case "sub":
		return &c.Sub
	case "clientId":
		return &c.ClientID
	case "method":
		return &c.Method
	case "path":
		return &c.Path
	case "pathTemplate":
		return &c.PathTemplate
	case "query", "queryString":
		return &c.Query
	case "status":
		return &c.Status
	}
	return nil
}

// merge combines the keys of two JSON objects from one line. The object that names the client wins,
// because a log collector adds a path and a status of its own around it.
func merge(first, second Call) Call {
	if first.ClientID == "" && second.ClientID != "" || !first.IsComplete() && second.IsComplete() {
		first, second = second, first
	}
	if !first.IsComplete() {
		first.Sub = cmp.Or(first.Sub, second.Sub)
		first.Method = cmp.Or(first.Method, second.Method)
	}
	if !first.hasPath() {
		first.Path = second.Path
		first.PathTemplate = second.PathTemplate
		first.Query = cmp.Or(first.Query, second.Query)
	}
	first.Status = cmp.Or(first.Status, second.Status)
	return first
}

// clean trims a value, and reads one that is not UTF-8 as Windows-1252.
func clean(value string) string {
	if !utf8.ValidString(value) {
		if decoded, err := charset.Detect([]byte(value)); err == nil {
			value = string(decoded)
		}
	}
	return strings.TrimSpace(value)
}
