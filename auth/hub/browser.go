package hub

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// maxQuotedURI is large, because two URIs often differ only at their ends.
const maxQuotedURI = 512

// browserRequest is a request that a client sends through the user's browser, by GET or by POST.
type browserRequest struct {
	// Values has only the parameters that the endpoint reads. Empty parameters are left out.
	url.Values
	// form is the body of a POST, and the only place from which a password is read.
	form url.Values
}

// readBrowserRequest reads the named parameters from the query and the form. A parameter with the same value in both counts once.
func readBrowserRequest(r *http.Request, names []string) (browserRequest, error) {
	request := browserRequest{Values: url.Values{}}
	query, err := parseQuery(r.URL.RawQuery)
	if err == nil && r.Method == http.MethodPost {
		request.form, err = readBody(r)
	}
	if err != nil {
		return browserRequest{}, err
	}
	queryValues := withoutEmptyValues(query)
	formValues := withoutEmptyValues(request.form)
	for _, name := range names {
		values := queryValues[name]
		if !slices.Equal(values, formValues[name]) {
			values = slices.Concat(values, formValues[name])
		}
		for _, value := range values {
			request.Add(name, strings.Clone(value)) // a stored code must not keep the whole request in memory
		}
	}
	return request, nil
}

// redirectStatus is 303 after a POST, so that no browser posts the form, with its password, to the client.
func (b browserRequest) redirectStatus() int {
	if b.form != nil {
		return http.StatusSeeOther
	}
	return http.StatusFound
}

// withQuery adds parameters to a URI, and keeps its existing query (RFC 6749 section 3.1.2).
func withQuery(uri string, parameters url.Values) string {
	if strings.Contains(uri, "?") {
		return uri + "&" + encodeParameters(parameters)
	}
	return uri + "?" + encodeParameters(parameters)
}

// encodeParameters writes a space as %20, because some clients do not read a + as a space.
func encodeParameters(parameters url.Values) string {
	return strings.ReplaceAll(parameters.Encode(), "+", "%20")
}

func quoteURI(uri string) string { return strconv.Quote(safetext.Clip(uri, maxQuotedURI)) }

func quoteURIs(uris []string) string {
	quoted := make([]string, len(uris))
	for i, uri := range uris {
		quoted[i] = quoteURI(uri)
	}
	return strings.Join(quoted, ", ")
}
