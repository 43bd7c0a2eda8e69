package tenant

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth"
)

// The kinds of Subject.
const (
	RoleKind   = "role"
	ClientKind = "client"
	UserKind   = "user"
)

const anonymousRole = "anonymous"

// Subject is a role, a client or a user whose access is reviewed.
type Subject struct {
	Kind string
	Name string
	Held
	IsExternal       bool
	AllowUserContext bool
	// Strategy names the resource access strategy, and Records says which records it covers. Most roles have no Strategy and no SessionUser.
	Strategy    string
	Records     string
	SessionUser string
	// Assignments are what the config gives a client or a user. A mapped client also has those of its user.
	Assignments []Assignment
}

// Assignment is a setting in the config that adds to a caller's access.
type Assignment struct {
	Kind   string
	Value  string
	Source Source
}

// The kinds of Assignment that other code looks for.
const (
	callerAssignment       = "caller"
	roleAssignment         = "role"
	unrestrictedAssignment = "unrestricted"
)

func (s *Subject) assign(kind, value string, at Locator, path ...string) {
	assignment := Assignment{Kind: kind, Value: value}
	if at != nil {
		assignment.Source = inConfig(at(path...))
	}
	s.Assignments = append(s.Assignments, assignment)
}

// UnrestrictedAt returns the line that makes the subject unrestricted.
func (s *Subject) UnrestrictedAt() Source {
	i := slices.IndexFunc(s.Assignments, func(a Assignment) bool { return a.Kind == unrestrictedAssignment })
	return s.Assignments[i].Source
}

// Doubt says why the subject cannot be judged, whatever the question is.
func (s *Subject) Doubt() (doubt Doubt, hasDoubt bool) {
	if s.Unknown == "" {
		return Doubt{}, false
	}
	isMissing := func(a Assignment) bool { return a.Kind == roleAssignment && slices.Contains(s.Missing, a.Value) }
	i := max(0, slices.IndexFunc(s.Assignments, isMissing))
	return Doubt{s.Assignments[i].Source, s.Unknown}, true
}

func (t *Tenant) roleSubject(name string) *Subject {
	subject := &Subject{Kind: RoleKind, Name: name, Held: t.RolesOfService([]string{name})}
	switch name {
	case auth.UnauthenticatedRole:
		subject.Strategy = "unauthenticated"
		subject.Records = "no existing record"
		subject.SessionUser = t.Callers.Proxies.Unauthenticated
	case anonymousRole:
		subject.Strategy = "accountNumbers"
		subject.Records = recordsOfExternalUser(subject.Strategy)
		subject.SessionUser = t.Callers.Proxies.External
	}
	return subject
}

// ConfiguredSubjects returns the clients, and then the users.
func (t *Tenant) ConfiguredSubjects() []*Subject {
	var clients []*Subject
	var users []*Subject
	accounts := map[string]*Subject{}
	for _, user := range t.Callers.Users {
		subject := t.userSubject(user)
		users = append(users, subject)
		if !user.IsExternal {
			accounts[user.Username] = subject
		}
	}
	users = t.withExpansions(users)
	for _, client := range t.Callers.Clients {
		clients = append(clients, t.clientSubject(client, accounts[client.ServiceAccount]))
	}
	return append(clients, users...)
}

const everyRecord = "every record"

// clientSubject takes the user that the client is mapped to, or nil.
func (t *Tenant) clientSubject(client Client, account *Subject) *Subject {
	s := &Subject{Kind: ClientKind, Name: client.ID, AllowUserContext: client.AllowUserContext}
	s.assign(callerAssignment, client.ID, client.At)
	if client.AllowUserContext {
		s.assign("allowUserContext", "true", client.At, "allowUserContext")
	}
	if client.ServiceAccount != "" {
		s.assign("serviceAccount", client.ServiceAccount, client.At, "serviceAccount")
	}
	if account != nil {
		s.Held = account.Held
		s.Strategy = account.Strategy
		s.Records = account.Records
		s.SessionUser = account.SessionUser
		s.Assignments = append(s.Assignments, account.Assignments[1:]...) // the first is the user itself
		return s
	}
	s.Held = t.RolesOfClient(client)
	if client.ServiceAccount == "" && len(client.Roles) > 0 {
		s.Strategy = "service"
		s.Records = everyRecord
		s.SessionUser = t.Callers.Proxies.Service
		s.assign("strategy", s.Strategy, client.At)
		for _, name := range client.Roles {
			s.assign(roleAssignment, name, client.At, "roles", name)
		}
	}
	return s
}

func (t *Tenant) userSubject(user User) *Subject {
	s := &Subject{Kind: UserKind, Name: user.Username, Held: t.RolesOfUser(user), IsExternal: user.IsExternal}
	s.Strategy = "username"
	s.Records = "only its own work"
	s.SessionUser = user.Username
	if user.IsExternal {
		s.Strategy = user.Strategy
		s.Records = recordsOfExternalUser(user.Strategy)
		s.SessionUser = t.Callers.Proxies.External
	} else if user.ReachesEveryRecord {
		s.Records = everyRecord
	}

	s.assign(callerAssignment, user.Username, user.At)
	if user.Unrestricted {
		s.assign(unrestrictedAssignment, "true", user.At, "unrestricted")
	}
	for _, written := range user.Roles {
		name := written
		if found := t.Roles.ForUser(written); found != nil {
			name = found.Name
		}
		s.assign(roleAssignment, name, user.At, "roles", written)
	}
	for _, permission := range user.Permissions {
		s.assign("systemPermission", permission, user.At, "permissions", permission)
	}
	if user.IsExternal {
		s.assign("strategy", user.Strategy, user.At, "strategy")
	}
	for _, id := range user.IDs {
		s.assign("id", id, user.At, "ids", id)
	}
	return s
}

func recordsOfExternalUser(strategy string) string {
	switch strategy {
	case "policyNumbers", "producerCodes":
		return "only its own policies"
	case "accountNumbers":
		return "only its own accounts"
	case "gwabuid":
		return "only the claims that it serves"
	}
	return "as its strategy decides"
}

// RoleNames returns the names of the subject's roles, including those that have no file.
func (s *Subject) RoleNames() []string {
	var names []string
	for _, held := range s.Roles {
		names = append(names, held.Name)
	}
	return append(names, s.Missing...)
}

// Identity returns a key that is equal for the same caller in two configs.
func (s *Subject) Identity() string {
	if s.IsExternal {
		return "external user " + s.Name
	}
	return s.Kind + " " + s.Name
}
