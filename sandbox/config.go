package sandbox

import (
	"io/fs"
	"log/slog"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/session"
)

// DefaultAddr is the address that a server listens on if Config.Addr is empty.
const DefaultAddr = "127.0.0.1:8080"

// Config describes a server. The zero value serves the built-in samples on DefaultAddr.
type Config struct {
	// Addr is host:port. Port 0 picks a free port.
	Addr string
	// Offline opens no socket. The server handles requests only through ServeHTTP, and behaves as if it were bound to Addr.
	Offline bool
	// App is pc, cc or bc; the default is pc.
	App string
	// NoSamples leaves out the sample clients, users, roles and data. The proxy users and the role Unauthenticated stay.
	NoSamples bool

	// RolesDir is a folder of role files. They are added to the built-in roles, and reloaded when they change.
	// MoreRolesDirs are read after RolesDir. If two files have the same name, the later file wins.
	// RolesFS replaces both settings, and is read only once.
	RolesDir      string
	MoreRolesDirs []string
	RolesFS       fs.FS
	// DefinitionsDir is a folder of a tenant's API definitions, which are served in addition to the built-in APIs.
	// AssumePublic treats a field as public if its file has no security levels.
	// Definitions replaces both settings, and can be shared between servers.
	DefinitionsDir string
	AssumePublic   bool
	Definitions    *Definitions
	// DataFile is the path of a data file that replaces the sample data. Data is the text of such a file, and overrides DataFile.
	DataFile string
	Data     []byte
	// MaxStoredBytes defaults to 1 GiB.
	MaxStoredBytes int64
	// Typelists adds codes to typelists, by typelist name. A typelist that would accept any code then accepts only these codes.
	Typelists map[string][]domain.Typekey
	// typelistsFile is set if the Typelists come from a file of their own. They then replace the built-in codes.
	typelistsFile origin
	// Effects declare which fields a write to an endpoint from the definitions sets, and which values the write requires.
	Effects []Effect

	Deployment     auth.Deployment
	Hub            Hub
	TrustedIssuers []TrustedIssuer
	// Clients, Users and ExternalUsers are added to the samples. An entry replaces the sample with the same ID or username.
	Clients       []Client
	Users         []User
	ExternalUsers []ExternalUser
	// ProxyUsers overrides the built-in proxy user for each field that is set. If Plugin is set, it chooses the proxy users instead.
	ProxyUsers session.ProxyUsers
	Plugin     session.RestAuthenticationSourceCreatorPlugin
	// TokenExpansion adds groups and IDs to the tokens of external users. To compute them for each call, set ExpandToken instead.
	TokenExpansion []TokenExpansion
	ExpandToken    auth.ExpandTokenPlugin
	// Strategies are added to the built-in resource access strategies.
	Strategies []access.Strategy

	// TLSCertFile and TLSKeyFile, both PEM, turn on HTTPS.
	TLSCertFile string
	TLSKeyFile  string
	// CORSOrigins are the origins whose pages may call the hub and the API. The origin of a redirect URI may always call the hub.
	CORSOrigins []string
	// ControlToken protects the control routes. Without a token, they work only if the server is bound to a loopback address.
	ControlToken string
	NoControl    bool
	// Learn skips the endpoint and field checks for authenticated calls, so that a role can be suggested from those calls.
	Learn bool
	// Strict refuses requests that this server accepts by default, but that a tenant would probably refuse. See docs/fidelity.md.
	Strict bool
	// Refuse lists the leniencies to refuse, or "all". Strict refuses a fixed set of nine leniencies.
	Refuse []string
	// Logger defaults to a logger that discards its output.
	Logger *slog.Logger

	origin origin
	// appIsDefault is set if withDefaults chose the App.
	appIsDefault bool
}

// Hub configures the embedded hub.
type Hub struct {
	// Issuer defaults to the server's URL followed by /oauth2/ and ServerID. ServerID defaults to "default".
	Issuer   string
	ServerID string
	// Audience defaults to "cloudapi", and TokenLifetime to an hour.
	Audience      string
	TokenLifetime time.Duration
	// SigningKey is an RSA private key in PEM. Without a key, the server generates a new one at each start.
	// SigningKeyFile is the path of a file that contains the key.
	SigningKey     []byte
	SigningKeyFile string
}

// TrustedIssuer is another hub whose tokens are accepted.
type TrustedIssuer struct {
	Issuer string
	// Audience defaults to the embedded hub's.
	Audience string
	JWKSURL  string

	origin origin
}

// Client is registered with the hub: a service, or an application in which people sign in.
type Client struct {
	ID     string
	Secret string
	Roles  []string
	// AllowUserContext allows the client to send GW-User-Context.
	AllowUserContext bool
	// ServiceAccount maps the client to an internal user. That user's roles replace the client's roles.
	ServiceAccount string
	TokenLifetime  time.Duration
	// RedirectURIs are the allowed redirect targets after a sign-in. A client with redirect URIs and no Secret is a public client.
	RedirectURIs []string
	// PostLogoutRedirectURIs are the redirect targets after a sign-out. RedirectURIs also work, unless logout_redirect is refused.
	PostLogoutRedirectURIs []string

	origin origin
}

// User is an internal user.
type User struct {
	Username string
	// ID and DisplayName default to Username.
	ID          string
	DisplayName string
	// Email is included in the ID token and in userinfo if the client requests the email scope.
	Email string
	// Password is needed for basic authentication, and to sign in.
	Password string
	Roles    []string
	// Unrestricted lets the user pass the endpoint and field checks, regardless of Roles. It grants nothing else.
	Unrestricted bool
	// Permissions are system permissions: actown, paycreate, ignoreacl.
	Permissions []string
	// PaymentLimit is an amount such as "5000.00". Without a limit, every payment needs approval.
	PaymentLimit string

	origin origin
}

// ExternalUser is a person outside the insurer.
type ExternalUser struct {
	Username string
	Roles    []string
	// Strategy is the name of a resource access strategy without the application prefix, such as policyNumbers.
	Strategy string
	IDs      []string
	// Email is included in the ID token and in userinfo if the client requests the email scope.
	Email string
	// Password is needed to sign in.
	Password string

	origin origin
}
