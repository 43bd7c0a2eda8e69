// Package authhook lets the sandbox use the code in package auth that identifies a caller, on claims that were not verified.
// It is internal so that package auth exports no way to skip verification. The resulting Caller must never be used for a real call.
package authhook

// Credentials are the claims of a token that was not verified, and the values that were passed with it.
type Credentials struct {
	Claims map[string]any
	// UserContext has the values of the header GW-User-Context.
	UserContext []string
	// ServiceAccounts maps client IDs to the user names that they act as.
	ServiceAccounts map[string]string
	// UserRoles, if not empty, are the roles of whichever internal user the credentials name.
	UserRoles []string
}

// Identify is a func(auth.Config, Credentials) (*auth.Caller, error). Package auth sets it once, when it is initialized.
// Its type cannot be declared here, because package auth imports this package.
var Identify any
