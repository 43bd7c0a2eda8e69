package sandbox

import (
	"crypto/rand"
	"os"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// withSecret adds the three config keys that can supply a secret: as a value, from an environment variable, or from a file.
func (r configReader) withSecret(from origin, key string, target *string, keys userfile.Keys) userfile.Keys {
	sources := map[string]func(*parsetree.Node) string{key: r.Text, key + "Env": r.secretInVariable, key + "File": r.secretInFile}
	for name, read := range sources {
		keys[name] = func(node *parsetree.Node) {
			for other := range sources {
				if other < name && from.node.Member(other) != nil {
					r.Failf(node, "set only one of %s, %sEnv and %sFile", key, key, key)
				}
			}
			*target = withoutLastNewline(read(node))
		}
	}
	return keys
}

// withoutLastNewline removes the line break that echo, an editor or a YAML block adds after a secret.
func withoutLastNewline(secret string) string { return strings.TrimRight(secret, "\r\n") }

func (r configReader) secretInVariable(node *parsetree.Node) string {
	name := r.Text(node)
	secret := os.Getenv(name)
	switch {
	case looksLikeVariable.MatchString(name):
		r.Failf(node, "%s must be only the variable's name, not %s", node.Key, safetext.Quote(name))
	case r.skipsSecrets:
		return rand.Text()
	case strings.TrimSpace(secret) == "":
		r.Failf(node, "%s: the variable %s is not set, or is empty", node.Key, safetext.Quote(name))
	}
	return secret
}

func (r configReader) secretInFile(node *parsetree.Node) string {
	var path string
	r.path(&path)(node)
	if r.skipsSecrets {
		return rand.Text()
	}
	content, err := os.ReadFile(path) //nolint:gosec // reading the file that the user names is the job
	if err == nil {
		content, err = charset.Detect(content)
	}
	switch {
	case err != nil:
		r.Failf(node, "%s: %v", node.Key, userfile.Unreadable(path, err).Err())
	case strings.TrimSpace(string(content)) == "":
		r.Failf(node, "%s: the file %s is empty", node.Key, safetext.Quote(path))
	}
	return string(content)
}

// looksLikeVariable matches what a shell, Docker Compose or Windows would have expanded.
var looksLikeVariable = regexp.MustCompile(`^(\$\{.+\}|\$[A-Z_][A-Z0-9_]*|%[A-Z_][A-Z0-9_]*%)$`)

// warnOfUnexpandedSecrets does not log the value, because it may be a real secret.
func (s *Server) warnOfUnexpandedSecrets() {
	warn := func(from origin, key, owner, secret string) {
		if looksLikeVariable.MatchString(secret) {
			warning := from.at(key).Errorf("the %s of %s looks like a variable, but is used literally; "+
				"to read an environment variable, use %sEnv: NAME",
				key, safetext.Quote(owner), key)
			s.config.Logger.Warn(warning.Error())
		}
	}
	for _, client := range s.config.Clients {
		warn(client.origin, "secret", client.ID, client.Secret)
	}
	for _, user := range s.config.Users {
		warn(user.origin, "password", user.Username, user.Password)
	}
	for _, user := range s.config.ExternalUsers {
		warn(user.origin, "password", user.Username, user.Password)
	}
}
