package tenant

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Review answers questions about all of a tenant's callers at once. It caches its work, so it is not for concurrent use.
type Review struct {
	*Tenant
	// Subjects has the roles by name, and then the clients and users in the order of the config.
	Subjects []*Subject
	// UsesSamples is set if the user gave no roles, so that the Subjects are the samples.
	UsesSamples bool

	routes *routeTable
	// paths has the path of each of the user's role files, by the file's name.
	paths  map[string]string
	grants map[*role.Role]map[grantKey]*role.Grant
}

// SamplesNote is what every output says if UsesSamples is set.
const SamplesNote = "No roles were given, so this is about the sample roles, clients and users. To review your own, pass --roles DIR."

// Review returns the review of the tenant's own roles and callers, or of the samples if no roles were given at all.
func (t *Tenant) Review() (*Review, error) {
	r := &Review{Tenant: t, paths: map[string]string{}, grants: map[*role.Role]map[grantKey]*role.Grant{}}
	if !t.RolesGiven && !t.NoSamples {
		samples, err := t.Sandbox()
		if err != nil {
			return nil, err
		}
		description := t.Description
		description.Callers = samples.Callers
		r.Tenant = New(description, samples.Roles)
		r.UsesSamples = true
	}
	for _, name := range slices.Sorted(r.Roles.Names()) {
		r.Subjects = append(r.Subjects, r.roleSubject(name))
		file := name + roleSuffix
		for _, folder := range r.RoleFolders {
			if _, err := os.Stat(filepath.Join(folder, file)); err == nil {
				r.paths[file] = filepath.Join(folder, file)
			}
		}
	}
	if len(r.Subjects) == 0 {
		return nil, errors.New("no *.role.yaml file was read, so nothing was judged; pass the folder that contains the role files with --roles")
	}
	r.Subjects = append(r.Subjects, r.ConfiguredSubjects()...)
	r.routes = newRouteTable(r.Tenant)
	return r, nil
}

const roleSuffix = ".role.yaml"

// PathOf returns the path of a role's file, or "" if it is not in one of the user's folders.
func (r *Review) PathOf(held *role.Role) string { return r.paths[held.Name+roleSuffix] }

// Source is a line of a role file or of the config. Its File is empty for a setting that was made in Go code.
type Source struct {
	userfile.Place
	BuiltIn bool
	// shortName replaces the File in output, if it is not empty.
	shortName string
}

// SourceOf returns the Source of a role's entry or grant.
func (r *Review) SourceOf(file string, line int) Source {
	source := Source{Place: userfile.Place{File: file, Line: line}, BuiltIn: r.UsesSamples}
	if path := r.paths[file]; path != "" {
		source.File = path
	}
	if len(r.RoleFolders) == 1 {
		source.shortName = file
	}
	return source
}

func inConfig(place userfile.Place) Source {
	file, isBuiltIn := strings.CutPrefix(place.File, "built-in ")
	return Source{Place: userfile.Place{File: file, Line: place.Line}, BuiltIn: isBuiltIn}
}

// String returns file:line. It names a role file's folder only if there are several folders.
func (s Source) String() string {
	if s.File == "" {
		return "the config"
	}
	text := filepath.ToSlash(s.File)
	if s.shortName != "" {
		text = s.shortName
	}
	text += ":" + strconv.Itoa(s.Line)
	if s.BuiltIn {
		text += " (built-in)"
	}
	return text
}

// Grant is one thing that a subject can do.
type Grant struct {
	// What is such as "DELETE /claim/v1/claims/*", "view Claim.state" or "permission restunmasktaxid".
	What   string
	Source Source
	// Note may be empty. Example is a call that the grant allows, for a question about calls.
	Note    string
	Example string
	// Field is nil unless the question is about fields.
	Field *Field
	// Line is the item of the role file that grants the Field. It is nil for an unrestricted user.
	Line *role.Grant
	// Through is a granted operation that returns or takes the Field. It is empty if the subject has none.
	Through string
	Masked  bool
}

// Doubt is a reason why a subject may have more access than its Grants say.
type Doubt struct {
	Source Source
	Cause  string
}

// Finding is what one subject can do. Doubts is empty if the subject was judged.
type Finding struct {
	*Subject
	Grants []Grant
	Doubts []Doubt
}

// WhoCan returns a Finding for each subject that has the access, or that may have it.
func (r *Review) WhoCan(question Question) []Finding {
	var findings []Finding
	for _, subject := range r.Subjects {
		finding := question.Judge(subject)
		if len(finding.Grants) > 0 { // it is in the answer anyway
			finding.Doubts = nil
		}
		if doubt, hasDoubt := subject.Doubt(); hasDoubt {
			finding.Doubts = append(finding.Doubts, doubt)
		}
		if len(finding.Grants)+len(finding.Doubts) > 0 {
			findings = append(findings, finding)
		}
	}
	return findings
}

// CallsWithoutCredentials reports whether anybody can get a role, with no account and no secret.
func CallsWithoutCredentials(roleName string) bool {
	return roleName == auth.UnauthenticatedRole || roleName == anonymousRole
}
