package session

import "github.com/cloudapi/cloudapi/auth"

// Proxy is one of the four kinds of proxy user.
type Proxy string

// The kinds of proxy user.
const (
	ServiceProxy         Proxy = "service"
	ExternalProxy        Proxy = "external"
	UnauthenticatedProxy Proxy = "unauthenticated"
	DefaultProxy         Proxy = "default"
)

// RestAuthenticationSourceCreatorPlugin chooses proxy users. It has the name of the Guidewire plugin with that job.
type RestAuthenticationSourceCreatorPlugin interface {
	// ProxyUser returns the user name of the caller's session user. It is called concurrently.
	ProxyUser(proxy Proxy, caller *auth.Caller) string
}

// ProxyUsers is the default plugin: one user name for each kind of proxy.
type ProxyUsers struct {
	Service         string
	External        string
	Unauthenticated string
	Default         string
}

// ProxyUser implements RestAuthenticationSourceCreatorPlugin.
func (p ProxyUsers) ProxyUser(proxy Proxy, _ *auth.Caller) string {
	switch proxy {
	case ServiceProxy:
		return p.Service
	case ExternalProxy:
		return p.External
	case UnauthenticatedProxy:
		return p.Unauthenticated
	default:
		return p.Default
	}
}
