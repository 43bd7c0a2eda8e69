package rolereview

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// Report is an access review. It has no date, so that the same inputs give the same bytes.
type Report struct {
	Files []file   `json:"files"`
	APIs  []string `json:"apis"`
	// Notes, Warnings and APIsNotLoaded limit what the report covers, but do not make it incomplete.
	Notes         []string    `json:"notes"`
	Warnings      []string    `json:"warnings"`
	APIsNotLoaded []string    `json:"apisNotLoaded"`
	NotJudged     []notJudged `json:"notJudged"`

	Callers            []caller     `json:"callers"`
	Wildcards          []roleLine   `json:"wildcards"`
	WithoutCredentials []roleLine   `json:"withoutCredentials"`
	Unrestricted       []holder     `json:"unrestricted"`
	UnusedRoles        []string     `json:"unusedRoles"`
	Watched            []string     `json:"watched"`
	Fields             []fieldGroup `json:"fields"`

	review *tenant.Review
	// watchedAt has the watched fields that each line of a role file opens to each caller.
	watchedAt map[grantedLine][]string
}

type file struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

type caller struct {
	Kind             string   `json:"kind"`
	Name             string   `json:"name"`
	Roles            []string `json:"roles"`
	Strategy         string   `json:"strategy,omitzero"`
	SessionUser      string   `json:"sessionUser,omitzero"`
	AllowUserContext bool     `json:"allowUserContext,omitzero"`
	Reads            int      `json:"readOperations"`
	Writes           int      `json:"writeOperations"`
	Permissions      []string `json:"permissions"`
}

// roleLine is an entry or a grant of a role. Access is endpoint, view, edit or permission.
type roleLine struct {
	Role   string `json:"role"`
	Access string `json:"access"`
	What   string `json:"what"`
	Source string `json:"source"`

	// typeName and item are the two parts of a field's What.
	typeName   string
	item       string
	isWildcard bool
}

// NewReport reviews every caller. watch has more fields to watch, and warnings are those about the files.
func NewReport(review *tenant.Review, watch, warnings []string) (*Report, error) {
	r := &Report{review: review, Warnings: warnings, Notes: notesOn(review), watchedAt: map[grantedLine][]string{}}
	r.Notes = append(r.Notes, "Resource access, business rules and system permissions are not judged. "+
		"A caller's strategy says which records it can reach.")
	if err := r.listFiles(); err != nil {
		return nil, err
	}
	isHeld := map[*role.Role]bool{}
	for _, subject := range review.Subjects {
		r.addCaller(subject)
		for _, held := range subject.Roles {
			isHeld[held] = isHeld[held] || subject.Kind != tenant.RoleKind
		}
	}
	notLoaded := map[string]bool{}
	for _, name := range slices.Sorted(review.Roles.Names()) {
		held := review.Roles.Get(name)
		r.addRole(held, isHeld[held])
		for _, entry := range held.Entries {
			if api, isUnknown := review.UnknownAPIOf(entry); isUnknown {
				notLoaded[api] = true
			}
		}
	}
	r.APIsNotLoaded = slices.Sorted(maps.Keys(notLoaded))
	return r, r.addFields(watch)
}

// IsComplete reports whether every caller was judged.
func (r *Report) IsComplete() bool { return len(r.NotJudged) == 0 }

// JSON returns the report for a program.
func (r *Report) JSON() string { return reportformat.JSON(r) }

func (r *Report) listFiles() error {
	paths := []string{r.review.ConfigFile}
	for _, name := range slices.Sorted(r.review.Roles.Names()) {
		paths = append(paths, r.review.PathOf(r.review.Roles.Get(name)))
	}
	for _, api := range r.review.Definitions.Offline().LoadedAPIs {
		r.APIs = append(r.APIs, api.BasePath)
		paths = append(paths, api.File)
	}
	for _, path := range paths {
		if path == "" {
			continue
		}
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // a pipe is empty when it is read again
			return fmt.Errorf("%s is not a regular file, so the report cannot have its SHA-256; save it to a file first", path)
		}
		content, err := os.ReadFile(path) //nolint:gosec // reading the file that the user names is the job
		if err != nil {
			return err
		}
		sum := sha256.Sum256(content)
		r.Files = append(r.Files, file{filepath.ToSlash(filepath.Clean(path)), hex.EncodeToString(sum[:])})
	}
	return nil
}

func (r *Report) addCaller(subject *tenant.Subject) {
	row := caller{
		Kind: subject.Kind, Name: subject.Name, Roles: subject.RoleNames(),
		Strategy: subject.Strategy, SessionUser: subject.SessionUser, AllowUserContext: subject.AllowUserContext,
	}
	row.Reads, row.Writes = r.review.CountOperations(subject)
	for _, held := range subject.Roles {
		for _, grant := range held.Grants {
			if grant.Right == role.Permission && !slices.Contains(row.Permissions, grant.Item) {
				row.Permissions = append(row.Permissions, grant.Item)
			}
		}
	}
	r.Callers = append(r.Callers, row)
	if subject.Unrestricted {
		r.Unrestricted = append(r.Unrestricted, holder{Kind: subject.Kind, Name: subject.Name, Source: subject.UnrestrictedAt().String()})
	}
	if doubt, hasDoubt := subject.Doubt(); hasDoubt {
		r.NotJudged = append(r.NotJudged, notJudgedOf(subject, doubt))
	}
}

func (r *Report) addRole(held *role.Role, isHeld bool) {
	isOpenToAll := tenant.CallsWithoutCredentials(held.Name)
	if !isHeld && !isOpenToAll {
		r.UnusedRoles = append(r.UnusedRoles, held.Name)
	}
	for _, line := range r.linesOf(held) {
		if line.isWildcard {
			r.Wildcards = append(r.Wildcards, line)
		}
		if isOpenToAll {
			r.WithoutCredentials = append(r.WithoutCredentials, line)
		}
	}
}

func (r *Report) linesOf(held *role.Role) []roleLine {
	var lines []roleLine
	for _, entry := range held.Entries {
		line := roleLine{Role: held.Name, Access: "endpoint", Source: r.review.SourceOf(entry.File, entry.Line).String()}
		line.What = strings.Join(entry.Methods, ",") + " " + entry.Endpoint
		line.isWildcard = strings.Contains(entry.Endpoint, "**") || slices.Contains(entry.Methods, "*")
		lines = append(lines, line)
	}
	for _, grant := range held.Grants {
		line := roleLine{Role: held.Name, Access: string(grant.Right), Source: r.review.SourceOf(grant.File, grant.Line).String()}
		line.What = grant.Item
		if grant.Right != role.Permission {
			line.What = grant.Type + "." + grant.Item
			line.typeName = grant.Type
			line.item = grant.Item
		}
		line.isWildcard = grant.Type == "*" || grant.Item == "*"
		lines = append(lines, line)
	}
	return lines
}

// CSV returns a row for each caller and grant, and for each caller that was not judged.
func (r *Report) CSV() string {
	var rows reportformat.CSV
	rows.Add("kind", "name", "strategy", "role", "access", "what", "source", "watchedFields")
	for _, next := range r.NotJudged {
		rows.Add(next.Kind, next.Name, "", "", "not judged", next.Cause, next.Source, "")
	}
	lines := map[*role.Role][]roleLine{}
	for _, subject := range r.review.Subjects {
		if subject.Unrestricted {
			source := subject.UnrestrictedAt().String()
			rows.Add(subject.Kind, subject.Name, subject.Strategy, "", "unrestricted", "every endpoint and field", source, "all")
		}
		for _, held := range subject.Roles {
			if lines[held] == nil {
				lines[held] = r.linesOf(held)
			}
			for _, line := range lines[held] {
				watched := strings.Join(r.watchedAt[grantedLine{subject, line.Role, line.Access, line.What}], " ")
				rows.Add(subject.Kind, subject.Name, subject.Strategy, line.Role, line.Access, line.What, line.Source, watched)
			}
		}
	}
	return rows.String()
}
