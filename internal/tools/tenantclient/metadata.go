package tenantclient

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const typelistsPath = "/common/v1/typelists/"

// A name from a response becomes part of a request only in these forms.
var (
	basePathForm = regexp.MustCompile(`^/[A-Za-z0-9][\w-]{0,99}/v\d{1,9}$`)
	typelistForm = regexp.MustCompile(`^[A-Za-z_]\w{0,199}$`)
)

// ParseAPIs turns names such as claim/v1 into sorted base paths.
func ParseAPIs(names []string) ([]string, error) {
	var basePaths []string
	for _, name := range names {
		basePath := "/" + strings.Trim(name, "/")
		if !basePathForm.MatchString(basePath) {
			return nil, fmt.Errorf("--api must be a name and a version, such as claim/v1, and not %s", safetext.Quote(name))
		}
		basePaths = append(basePaths, basePath)
	}
	slices.Sort(basePaths)
	return slices.Compact(basePaths), nil
}

// APIs returns the sorted base paths that the tenant lists, and the entries that have no valid base path.
func (c *Client) APIs(ctx context.Context) (basePaths, skipped []string, err error) {
	text, err := c.getJSON(ctx, "/apis", "")
	if err != nil {
		return nil, nil, fmt.Errorf("%w; --api works without this list", err)
	}
	var entries map[string]jsontext.Value
	if err := json.Unmarshal(text, &entries); err != nil {
		return nil, nil, errNotJSON("/apis")
	}
	for key, entry := range entries {
		var api struct {
			BasePath string `json:"basePath"`
		}
		switch {
		case json.Unmarshal(entry, &api) != nil || api.BasePath == "":
			skipped = append(skipped, key)
		case basePathForm.MatchString(api.BasePath):
			basePaths = append(basePaths, api.BasePath)
		default:
			skipped = append(skipped, api.BasePath)
		}
	}
	slices.Sort(basePaths)
	slices.Sort(skipped)
	return slices.Compact(basePaths), skipped, nil
}

func errNotJSON(path string) error {
	return fmt.Errorf("GET /rest%s: the response is not valid JSON of the expected form", path)
}

// The names under which a tenant serves a definition.
const (
	Swagger = "swagger.json"
	OpenAPI = "openapi.json"
)

// Definition returns an API's definition in the preferred format. After a 404, it returns the other format.
func (c *Client) Definition(ctx context.Context, basePath, preferred string) (text []byte, format string, err error) {
	if !basePathForm.MatchString(basePath) {
		return nil, "", fmt.Errorf("%s does not have the form /<name>/v<digits>", safetext.Quote(basePath))
	}
	text, err = c.getJSON(ctx, basePath+"/"+preferred, "")
	if !HasStatus(err, http.StatusNotFound) {
		return text, preferred, err
	}
	other := Swagger
	if preferred == Swagger {
		other = OpenAPI
	}
	text, err = c.getJSON(ctx, basePath+"/"+other, "")
	return text, other, err
}

// FilteredDefinition takes a base path and a format that Definition has returned. userContext may be empty.
func (c *Client) FilteredDefinition(ctx context.Context, basePath, format, userContext string) ([]byte, error) {
	return c.getJSON(ctx, basePath+"/"+format+"?filterByUser=true", userContext)
}

// Typekey is one code of a typelist.
type Typekey struct {
	Code      string `json:"code"`
	Name      string `json:"name"`
	IsRetired bool   `json:"retired"`
}

// IsTypelistName reports whether a name is a plain identifier.
func IsTypelistName(name string) bool { return typelistForm.MatchString(name) }

// Typelist returns the codes of a typelist that are not retired, in the tenant's order.
func (c *Client) Typelist(ctx context.Context, name string) ([]Typekey, error) {
	if !IsTypelistName(name) {
		return nil, fmt.Errorf("%s is not the name of a typelist", safetext.Quote(name))
	}
	text, err := c.getJSON(ctx, typelistsPath+name, "")
	if err != nil {
		return nil, err
	}
	var response struct {
		Data *struct {
			Attributes struct {
				TypeKeys []Typekey `json:"typeKeys"`
			} `json:"attributes"`
		} `json:"data"`
	}
	if json.Unmarshal(text, &response) != nil || response.Data == nil {
		return nil, errNotJSON(typelistsPath + name)
	}
	return slices.DeleteFunc(response.Data.Attributes.TypeKeys, func(key Typekey) bool { return key.IsRetired }), nil
}
