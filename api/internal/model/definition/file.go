package definition

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

const (
	maxFileSize = 32 << 20
	// maxNesting allows for conditional rules, which are not read but are deeply nested.
	maxNesting = 256

	howToSave = "save the file that the tenant serves at /rest/<api>/v1/swagger.json"
)

// Read reads one definition. name is the file name to use in messages.
func Read(name string, source io.Reader) (*API, error) {
	text, err := textOf(source)
	if err != nil {
		return nil, userfile.Unreadable(name, err).Err()
	}
	file := userfile.Parse(name, text, parsetree.Limit{Bytes: maxFileSize, Depth: maxNesting})
	if err := file.Err(); err != nil {
		return nil, err
	}
	r := newReader(file, len(text))
	api := r.api()
	if err := file.Err(); err != nil {
		return nil, err
	}
	api.size = len(text)
	return api, nil
}

// preformatted matches the element in which a browser shows JSON. "Save page" writes the whole HTML page around it.
var preformatted = regexp.MustCompile(`(?i)<pre\b[^>]*>\s*\{`)

func textOf(source io.Reader) ([]byte, error) {
	buffered := bufio.NewReader(source)
	start, _ := buffered.Peek(len("HTTP/")) // a read error is reported by the next read
	switch {
	case bytes.HasPrefix(start, []byte("\x1f\x8b")), bytes.HasPrefix(start, []byte("PK\x03\x04")):
		return nil, errors.New("this file is compressed, so it cannot be read as an API definition; unpack it")
	case bytes.HasPrefix(start, []byte("HTTP/")):
		return nil, errors.New("this file starts with HTTP headers, so it cannot be read as an API definition; save only the response body")
	}
	text, err := userfile.ReadText(buffered, maxFileSize)
	if err != nil || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) {
		return text, err
	}
	found := preformatted.FindIndex(text)
	if found == nil {
		return nil, errors.New("this is a web page, such as a login page, and not an API definition; sign in, and " + howToSave)
	}
	escaped, _, _ := bytes.Cut(text[found[1]-1:], []byte("<"))
	return []byte(html.UnescapeString(string(escaped))), nil
}

func (r *reader) api() *API {
	root := r.file.Root
	api := &API{File: r.file.Name, IsSwagger: r.member(root, "swagger") != nil}
	version := r.text(root, "swagger") + r.text(root, "openapi")
	switch {
	case version == "":
		r.fail(root, "this is not an API definition, because it has no swagger or openapi key%s; %s", r.guessAtContent(), howToSave)
		return nil
	case api.IsSwagger && !strings.HasPrefix(version, "2"), !api.IsSwagger && !strings.HasPrefix(version, "3"):
		r.fail(root, "the version %s is not supported; use Swagger 2 or OpenAPI 3", safetext.Quote(version))
		return nil
	}
	api.BasePath = r.basePath(api.IsSwagger)
	info := r.member(root, "info")
	api.Title = cmp.Or(r.text(info, "title"), api.BasePath)
	api.Description = r.text(info, "description")
	api.HasSecurityLevels = api.IsSwagger || hasLevel(root)
	api.Paths = r.paths()
	r.fillShapes()
	r.addWarnings(api)
	api.published = publish(root, api)
	return api
}

// guessAtContent recognizes the most common mistake: saving the error response that came instead of the definition.
func (r *reader) guessAtContent() string {
	root := r.file.Root
	if message := cmp.Or(r.text(root, "userMessage"), r.text(root, "errorCode"), r.text(root, "error")); message != "" {
		return " (it is an error response that says " + safetext.Quote(message) + ")"
	}
	return ""
}

var (
	schemeAndHost  = regexp.MustCompile(`^([^/]*:)?//[^/]*`)
	serverVariable = regexp.MustCompile(`\{[^{}]*\}`)
	plainPath      = regexp.MustCompile(`^(/[\w~-][\w.~-]*)+$`)
)

func (r *reader) basePath(isSwagger bool) string {
	key := "basePath"
	node := r.member(r.file.Root, key)
	var variables *parsetree.Node
	if !isSwagger {
		key = "servers[0].url"
		node = nil
		if servers := r.member(r.file.Root, "servers"); servers != nil && len(servers.Items) > 0 {
			node = r.member(servers.Items[0], "url")
			variables = r.member(servers.Items[0], "variables")
		}
	}
	if node == nil {
		r.fail(r.file.Root, "%s is missing; it must end in the API's path, such as /rest/claim/v1", key)
		return ""
	}
	_, within, _ := strings.Cut(schemeAndHost.ReplaceAllString(r.withDefaults(node.Text, variables), ""), "/rest/")
	basePath := "/" + strings.TrimSuffix(within, "/")
	if !plainPath.MatchString(basePath) {
		r.fail(node, "%s is %s; it must end in the API's path, such as /rest/claim/v1", key, safetext.Quote(node.Text))
	}
	return basePath
}

// withDefaults replaces each {variable} in a server URL with its default, if it has one.
func (r *reader) withDefaults(serverURL string, variables *parsetree.Node) string {
	const maxURL = 2048
	if len(serverURL) > maxURL {
		return serverURL
	}
	return serverVariable.ReplaceAllStringFunc(serverURL, func(placeholder string) string {
		given := r.member(r.member(variables, strings.Trim(placeholder, "{}")), "default")
		if given == nil {
			return placeholder
		}
		return safetext.Clip(given.Text, maxURL)
	})
}

func hasLevel(node *parsetree.Node) bool {
	for _, item := range node.Items {
		isOwnKey := item.Key == extensionPrefix+levelExtension
		isConvertedKey := item.Key == levelExtension && node.Key == extensions
		if item.IsScalar() && (isOwnKey || isConvertedKey) || hasLevel(item) {
			return true
		}
	}
	return false
}
