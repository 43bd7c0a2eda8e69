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

// DefaultAddr is where a server listens unless it is told otherwise.
const DefaultAddr = "127.0.0.1:8080"

// Config describes a server. The zero Config is the built-in samples on DefaultAddr.
type Config struct {
	// Addr is host:port. Port 0 picks a free one.
	Addr string
	// Offline opens no socket: the server answers through ServeHTTP alone, as if it were bound to Addr.
	Offline bool
	// App is pc, cc or bc; the default is pc.
	App string
	// NoSamples drops the sample clients, users, roles and data. The proxy users and the role Unauthenticated stay.
	NoSamples bool

	// RolesDir has role files, which are added to the built-in ones and followed while the server runs.
	// MoreRolesDirs are read after it, and the later file of a name wins. RolesFS takes the place of both, and is read once.
	RolesDir      string
	MoreRolesDirs []string
	RolesFS       fs.FS
	// DefinitionsDir has a tenant's API definitions, which are served beside the built-in APIs. With AssumePublic, a field
	// whose file has no security levels is public. Definitions, which servers can share, takes the place of both.
	DefinitionsDir string
	AssumePublic   bool
	Definitions    *Definitions
	// DataFile replaces the sample data. Data, the text of such a file, takes its place.
	DataFile string
	Data     []byte
	// MaxStoredBytes defaults to 1 GiB.
	MaxStoredBytes int64
	// Typelists adds codes to typelists, by their name. It closes one in which any code would pass.
	Typelists map[string][]domain.Typekey
	// Effects say what writes on loaded routes set and require.
	Effects []Effect

	Deployment     auth.Deployment
	Hub            Hub
	TrustedIssuers []TrustedIssuer
	// Clients, Users and ExternalUsers are added to the samples. The same id or name replaces one.
	Clients       []Client
	Users         []User
	ExternalUsers []ExternalUser
	// ProxyUsers replaces the proxy users that it names. Plugin, if set, chooses them instead.
	ProxyUsers session.ProxyUsers
	Plugin     session.RestAuthenticationSourceCreatorPlugin
	// Strategies are added to the built-in resource access strategies.
	Strategies []access.Strategy

	// TLSCertFile and TLSKeyFile, both PEM, make the server speak HTTPS.
	TLSCertFile string
	TLSKeyFile  string
	// CORSOrigins are the origins whose pages may call the hub and the API. That of a redirect URI may call the hub anyway.
	CORSOrigins []string
	// ControlToken guards the control routes. Without one they work on a loopback bind alone.
	ControlToken string
	NoControl    bool
	// Learn lets authenticated calls past the endpoint and field checks, so that a role can be suggested from them.
	Learn bool
	// Strict refuses what passes here otherwise, and what a tenant would likely refuse. See docs/fidelity.md.
	Strict bool
	// Refuse names leniencies to refuse, or "all". Strict is a fixed set of nine of them.
	Refuse []string
	// Logger defaults to one that discards.
	Logger *slog.Logger

	origin origin
}

// Hub configures the embedded hub.
type Hub struct {
	// Issuer defaults to the server's URL and /oauth2/ServerID, and ServerID to "default".
	Issuer   string
	ServerID string
	// Audience defaults to "cloudapi", and TokenLifetime to an hour.
	Audience      string
	TokenLifetime time.Duration
	// SigningKey is an RSA private key in PEM. Without one, each start makes a new key.
	// SigningKeyFile names a file to read it from.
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
	// AllowUserContext lets it send GW-User-Context.
	AllowUserContext bool
	// ServiceAccount maps it to an internal user, whose roles then take the place of its own.
	ServiceAccount string
	TokenLifetime  time.Duration
	// RedirectURIs are where a person's sign-in may end. A client that has some, and no Secret, is public.
	RedirectURIs []string
	// PostLogoutRedirectURIs are further places where a sign-out may end.
	PostLogoutRedirectURIs []string

	origin origin
}

// User is an internal user.
type User struct {
	Username string
	// ID and DisplayName default to Username.
	ID          string
	DisplayName string
	// Email goes into the ID token and userinfo, with the scope email.
	Email string
	// Password is needed for Basic, and to sign in.
	Password string
	Roles    []string
	// Unrestricted lets the user pass the endpoint and field checks, whatever the Roles are. It gives nothing else.
	Unrestricted bool
	// Permissions are system permissions: actown, paycreate, ignoreacl.
	Permissions []string
	// PaymentLimit is an amount such as "5000.00". Without one, every payment needs approval.
	PaymentLimit string

	origin origin
}

// ExternalUser is a person outside the insurer.
type ExternalUser struct {
	Username string
	Roles    []string
	// Strategy is a name without the application, such as policyNumbers.
	Strategy string
	IDs      []string
	// Email goes into the ID token and userinfo, with the scope email.
	Email string
	// Password is needed to sign in.
	Password string

	origin origin
}
