package hub

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
)

const (
	formType     = "application/x-www-form-urlencoded"
	maxFormBytes = 64 << 10
)

// readForm returns the parameters of a token request. Its error follows the words "The request".
func readForm(r *http.Request) (url.Values, error) {
	inURL, err := readURL(r.URL.RawQuery)
	if err != nil {
		return nil, err
	}
	form, err := readBody(r)
	if err != nil {
		return nil, err
	}
	for name, values := range inURL {
		for _, value := range values {
			if !form.Has(name) || form.Get(name) != value {
				form.Add(name, value)
			}
		}
	}
	known := []string{"grant_type", "scope", "client_id", "client_secret", "code", "code_verifier", "redirect_uri", "refresh_token"}
	for _, name := range known {
		if len(form[name]) > 1 {
			return nil, errors.New("repeats " + name + "; send it once")
		}
	}
	return form, nil
}

// readURL returns grant_type and scope, which Okta's clients may send in the URL. It passes the rest over.
func readURL(rawQuery string) (url.Values, error) {
	read := url.Values{}
	for pair := range strings.SplitSeq(rawQuery, "&") {
		rawName, rawValue, _ := strings.Cut(pair, "=")
		switch name, _ := url.QueryUnescape(rawName); name {
		case "client_secret":
			return nil, errors.New("has credentials in its URL, where logs keep them; send them by HTTP Basic or in the form")
		case "grant_type", "scope":
			value, err := url.QueryUnescape(rawValue)
			if err != nil {
				return nil, errors.New("has a " + name + " in its URL that does not parse; percent-encode it")
			}
			read.Add(name, value)
		}
	}
	return read, nil
}

func parseQuery(rawQuery string) (url.Values, error) {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return nil, errors.New("has a query that does not parse; percent-encode each value")
	}
	return query, nil
}

// readBody takes an empty body for an empty form, whatever its Content-Type.
func readBody(r *http.Request) (url.Values, error) {
	body, err := io.ReadAll(io.LimitReader(r.Body, maxFormBytes+1))
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	switch {
	case err != nil:
		return nil, errors.New("was cut off")
	case len(body) > 0 && mediaType != formType:
		return nil, errors.New("must be a form, with the Content-Type " + formType)
	case len(body) > maxFormBytes:
		return nil, errors.New("is larger than the limit of 64 KiB")
	}
	form, err := url.ParseQuery(strings.TrimRight(string(body), "\r\n"))
	if err != nil { // its text would repeat a part of the form
		return nil, errors.New("is not a valid form; percent-encode each value")
	}
	return form, nil
}
