package sandbox

import (
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// LoadConfig reads a config file. It does not check references to roles or users. New checks them, and also reports errors by file and
// line.
func LoadConfig(path string) (Config, error) {
	return readConfig(userfile.Open(path, userfile.SmallLimit))
}

// LoadConfigWithoutSecrets is like LoadConfig, for a tool that only reviews access. It does not read a secret or a password from a
// variable or a file, and uses a random value in its place.
func LoadConfigWithoutSecrets(path string) (Config, error) {
	return configReader{File: userfile.Open(path, userfile.SmallLimit), skipsSecrets: true}.read()
}

// origin is the object in a config file that a value came from. It is the zero value for a value that was set in Go code.
type origin struct {
	file string
	node *parsetree.Node
}

// at returns the file and line of the nested member or list item at path. If the path is missing, it uses the closest parent.
func (o origin) at(path ...string) userfile.Place {
	if o.node == nil {
		return userfile.Place{}
	}
	node := o.node
	for _, name := range path {
		for _, item := range node.Items {
			if node.Kind == parsetree.Map && item.Key == name || node.Kind == parsetree.List && item.Text == name {
				node = item
				break
			}
		}
	}
	return userfile.Place{File: o.file, Line: node.Line}
}

type configReader struct {
	*userfile.File
	skipsSecrets bool
}

func readConfig(file *userfile.File) (Config, error) { return configReader{File: file}.read() }

func (r configReader) read() (Config, error) {
	file := r.File
	c := Config{origin: origin{file.Name, file.Root}}
	r.Object(file.Root, userfile.Keys{
		"app":            r.Into(&c.App),
		"samples":        func(node *parsetree.Node) { c.NoSamples = !r.Bool(node) },
		"roles":          func(node *parsetree.Node) { c.RolesDir, c.MoreRolesDirs = r.folders(node) },
		"strict":         func(node *parsetree.Node) { c.Strict = r.Bool(node) },
		"refuse":         r.IntoList(&c.Refuse),
		"definitions":    r.path(&c.DefinitionsDir),
		"assumePublic":   func(node *parsetree.Node) { c.AssumePublic = r.Bool(node) },
		"data":           r.path(&c.DataFile),
		"maxStoredBytes": r.size(&c.MaxStoredBytes),
		"typelists":      r.typelistsOrFile(&c),
		"deployment": r.object(userfile.Keys{
			"tenant": r.Into(&c.Deployment.Tenant), "project": r.Into(&c.Deployment.Project), "planetClass": r.Into(&c.Deployment.PlanetClass),
		}),
		"hub": r.object(userfile.Keys{
			"issuer": r.Into(&c.Hub.Issuer), "audience": r.Into(&c.Hub.Audience), "tokenLifetime": r.lifetime(&c.Hub.TokenLifetime),
		}),
		"proxyUsers": r.object(userfile.Keys{
			"service": r.Into(&c.ProxyUsers.Service), "external": r.Into(&c.ProxyUsers.External),
			"unauthenticated": r.Into(&c.ProxyUsers.Unauthenticated), "default": r.Into(&c.ProxyUsers.Default),
		}),
		"effects":        each(r, &c.Effects, r.effect),
		"trustedIssuers": each(r, &c.TrustedIssuers, r.trustedIssuer),
		"clients":        each(r, &c.Clients, r.client),
		"users":          each(r, &c.Users, r.user),
		"externalUsers":  each(r, &c.ExternalUsers, r.externalUser),
		"tokenExpansion": each(r, &c.TokenExpansion, r.tokenExpansion),
	})
	if err := file.Err(); err != nil {
		return Config{}, err
	}
	return c, nil
}

func each[T any](r configReader, list *[]T, keys func(*T, origin) userfile.Keys) func(*parsetree.Node) {
	return func(section *parsetree.Node) {
		for _, node := range r.List(section) {
			var item T
			r.Object(node, keys(&item, origin{r.Name, node}))
			*list = append(*list, item)
		}
	}
}

func (r configReader) trustedIssuer(t *TrustedIssuer, from origin) userfile.Keys {
	t.origin = from
	return userfile.Keys{"issuer": r.Into(&t.Issuer), "audience": r.Into(&t.Audience), "jwksUrl": r.Into(&t.JWKSURL)}
}

func (r configReader) client(c *Client, from origin) userfile.Keys {
	c.origin = from
	return r.withSecret(from, "secret", &c.Secret, userfile.Keys{
		"id": r.Into(&c.ID), "roles": r.IntoList(&c.Roles),
		"serviceAccount": r.Into(&c.ServiceAccount), "tokenLifetime": r.lifetime(&c.TokenLifetime),
		"redirectUris":           r.IntoList(&c.RedirectURIs),
		"postLogoutRedirectUris": r.IntoList(&c.PostLogoutRedirectURIs),
		"allowUserContext":       func(node *parsetree.Node) { c.AllowUserContext = r.Bool(node) },
	})
}

func (r configReader) user(u *User, from origin) userfile.Keys {
	u.origin = from
	return r.withSecret(from, "password", &u.Password, userfile.Keys{
		"username": r.Into(&u.Username), "id": r.Into(&u.ID), "displayName": r.Into(&u.DisplayName), "email": r.Into(&u.Email),
		"roles": r.IntoList(&u.Roles), "permissions": r.IntoList(&u.Permissions), "paymentLimit": r.Into(&u.PaymentLimit),
		"unrestricted": func(node *parsetree.Node) { u.Unrestricted = r.Bool(node) },
	})
}

func (r configReader) externalUser(u *ExternalUser, from origin) userfile.Keys {
	u.origin = from
	return r.withSecret(from, "password", &u.Password, userfile.Keys{
		"username": r.Into(&u.Username), "roles": r.IntoList(&u.Roles), "strategy": r.Into(&u.Strategy), "ids": r.IntoList(&u.IDs),
		"email": r.Into(&u.Email),
	})
}

func (r configReader) typelists(target *map[string][]domain.Typekey) func(*parsetree.Node) {
	return func(section *parsetree.Node) {
		*target = map[string][]domain.Typekey{}
		for _, typelist := range r.Members(section) {
			items := []*parsetree.Node{typelist} // a single code is treated as a list of one code
			if !typelist.IsScalar() {
				items = r.List(typelist)
			}
			keys := []domain.Typekey{}
			for _, item := range items {
				keys = append(keys, r.typekey(item))
			}
			(*target)[typelist.Key] = keys
		}
	}
}

func (r configReader) typekey(item *parsetree.Node) domain.Typekey {
	var key domain.Typekey
	if item.Kind == parsetree.Map {
		r.Object(item, userfile.Keys{"code": r.Into(&key.Code), "name": r.Into(&key.Name)})
	} else {
		key.Code = r.Text(item)
	}
	return key
}

func (r configReader) object(keys userfile.Keys) func(*parsetree.Node) {
	return func(node *parsetree.Node) { r.Object(node, keys) }
}

func (r configReader) path(target *string) func(*parsetree.Node) {
	return func(node *parsetree.Node) {
		if *target = r.Text(node); *target != "" && !filepath.IsAbs(*target) {
			*target = filepath.Join(filepath.Dir(r.Name), *target)
		}
	}
}

// folders reads one path, or a list of them.
func (r configReader) folders(node *parsetree.Node) (first string, more []string) {
	for _, item := range r.Scalars(node) {
		var folder string
		r.path(&folder)(item)
		if first == "" {
			first = folder
		} else if folder != "" {
			more = append(more, folder)
		}
	}
	return first, more
}

func (r configReader) lifetime(target *time.Duration) func(*parsetree.Node) {
	return func(node *parsetree.Node) {
		var err error
		if *target, err = time.ParseDuration(node.Text); err != nil || *target < time.Second {
			r.Failf(node, "tokenLifetime must be at least one second and include a unit, such as 90s, 5m or 1h")
		}
	}
}

var sizeWithUnit = regexp.MustCompile(`^(\d+) ?(|[kK]B|MB|GB|KiB|MiB|GiB)$`)

func (r configReader) size(target *int64) func(*parsetree.Node) {
	units := map[string]int64{"": 1, "kB": 1e3, "KB": 1e3, "MB": 1e6, "GB": 1e9, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30}
	return func(node *parsetree.Node) {
		if parts := sizeWithUnit.FindStringSubmatch(node.Text); parts != nil {
			unit := units[parts[2]]
			count, err := strconv.ParseInt(parts[1], 10, 64)
			if err == nil && count > 0 && count < (1<<61)/unit {
				*target = count * unit
				return
			}
		}
		r.Failf(node, "%s must be a number of bytes, or a size such as 512MiB or 2GiB", node.Key)
	}
}
