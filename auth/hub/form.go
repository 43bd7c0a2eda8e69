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

// readForm returns the parameters of a request that a client sends directly. The parameters in names must not be repeated (RFC
// 6749 section 3.2). Every error in this file completes a sentence that starts with "The request".
func readForm(r *http.Request, names []string) (url.Values, error) {
	inURL, err := readURL(r.URL.RawQuery)
	if err != nil {
		return nil, err
	}
	body, err := readBody(r)
	if err != nil {
		return nil, err
	}
	form := withoutEmptyValues(body)
	for name, values := range withoutEmptyValues(inURL) {
		for _, value := range values {
			if form.Get(name) != value {
				form.Add(name, value)
			}
		}
	}
	return form, checkNotRepeated(form, names)
}

// readURL returns grant_type and scope, which Okta's clients may send in the URL. It ignores other parameters.
func readURL(rawQuery string) (url.Values, error) {
	read := url.Values{}
	for pair := range strings.SplitSeq(rawQuery, "&") {
		rawName, rawValue, _ := strings.Cut(pair, "=")
		name, _ := url.QueryUnescape(rawName)
		switch {
		case name == "client_secret" && rawValue != "":
			return nil, errors.New("has credentials in its URL, where they could be logged; send them by HTTP Basic or in the form")
		case name == "grant_type" || name == "scope":
			value, err := url.QueryUnescape(rawValue)
			if err != nil {
				return nil, errors.New("has a " + name + " in its URL that cannot be parsed; percent-encode it")
			}
			read.Add(name, value)
		}
	}
	return read, nil
}

// withoutEmptyValues treats a parameter that has no value as omitted (RFC 6749 sections 3.1 and 3.2).
func withoutEmptyValues(parameters url.Values) url.Values {
	kept := url.Values{}
	for name, values := range parameters {
		for _, value := range values {
			if value != "" {
				kept.Add(name, value)
			}
		}
	}
	return kept
}

func checkNotRepeated(parameters url.Values, names []string) error {
	for _, name := range names {
		if len(parameters[name]) > 1 {
			return errors.New("repeats " + name + "; send it once")
		}
	}
	return nil
}

// describeMalformed turns an error from this file into a complete sentence.
func describeMalformed(err error) string { return "The request " + err.Error() + "." }

func parseQuery(rawQuery string) (url.Values, error) {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return nil, errors.New("has a query that cannot be parsed; percent-encode each value")
	}
	return query, nil
}

// readBody treats an empty body as an empty form, whatever its Content-Type.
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
	if err != nil { // do not use the text of err, which would repeat a part of the form
		return nil, errors.New("is not a valid form; percent-encode each value")
	}
	return form, nil
}
